"""What all readers share: decoding, limits, XML, and the parts that they hand over."""
