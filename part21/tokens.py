"""The patterns that the parts of the reader share. They match text that has no line ends."""

KEYWORD = r"!?[A-Za-z_][A-Za-z0-9_]*+"
COMMENT = r"/\*(?s:.*?)\*/"
SEPARATORS = rf"(?> +|{COMMENT}|\\[NF]\\)*+"
RESOURCE = r"<[^<> ]*+>"
# How an instance starts. Outside strings and comments nothing else looks like it.
INSTANCE_START = r"#[0-9]++ *+="

# An apostrophe after `\S\` is a character, so every escape that ends in a backslash has to be stepped over.
STRING = r"'(?>[^'\\]+|''|\\(?:\\|S\\.|P[A-I]\\|X[024]?\\|[NF]\\)?)*+'"
# The same for any string without `\S\'`.
PLAIN_STRING_CONTENT = r"[^']*+(?:''[^']*+)*+"
