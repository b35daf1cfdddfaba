-- Constant-bit-rate streams in real units: one link, admission control, a path of links, and mixed periods.

local link = require("muxq.streams.link")

local streams = {
  link = link.new,
  admit = require("muxq.streams.admit"),
  path = require("muxq.streams.path"),
  mix = require("muxq.streams.mix"),
}

return streams
