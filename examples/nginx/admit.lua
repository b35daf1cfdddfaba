-- Answers whether a link can carry so many constant-rate streams within a delay target: see nginx.conf.
-- luacheck: globals ngx
local muxq = require("muxq")

local STATUS = { invalid = 400, unstable = 400, limit = 422, inaccurate = 422 }
local query = ngx.req.get_uri_args()

-- Text that is no number goes on as it is, so that muxq names it in its error.
local function number(name, default)
  return tonumber(query[name]) or query[name] or default
end

local function capacity()
  return (
    muxq.streams.admit({
      rate = number("rate"),
      packet = number("packet"),
      period = number("period"),
      delay = number("delay"),
      probability = number("probability", 1e-9),
    })
  )
end

-- A solve blocks the worker, so bound it.
local solved, answer = pcall(muxq.within, 0.1, capacity)
local streams = number("streams", 1)
if not solved then
  ngx.status = STATUS[muxq.error_kind(answer)] or 500
  ngx.say(answer:match("muxq: .*") or "internal error")
elseif type(streams) ~= "number" then
  ngx.status = 400
  ngx.say("streams must be a number")
else
  ngx.status = streams <= answer and 200 or 409
  ngx.say(streams <= answer and "admit" or "refuse", ": the link carries ", answer, " streams")
end
