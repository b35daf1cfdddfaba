std = "min"
max_line_length = 120
read_globals = { table = { fields = { "unpack" } }, package = { fields = { "searchpath" } }, "unpack", "jit" }
files["spec"] = { std = "+busted" }
files["lua/muxq/types"] = { unused = false, unused_args = false }
