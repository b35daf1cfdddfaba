--- The Markov model of a link, for muxq.link: a process is fitted to the trace at a grain that suits the buffer, and
--- its queue is solved. Each buffer has its own fit, which costs less than the solve.
local check = require("muxq.check")
local core = require("muxq.core")

---@param trace muxq.Trace
---@param rate number bit/s
---@param buffer? integer bytes
---@return muxq.link.Solver
local function solver(trace, rate, buffer)
  local load, answers = trace:rate() / rate * (1 - 1 / trace:packets()), nil
  if not buffer and load >= 1 then
    local message =
      "muxq.link: the load is %s, so an unlimited buffer grows without bound; raise rate, or give a buffer"
    check.fail("unstable", message, check.describe(load))
  end
  local function solved()
    answers = answers or core.markov_link({ trace = trace, rate = rate, buffer = buffer })
    return answers
  end
  local function answer(name)
    return function()
      return solved()[name]
    end
  end
  return {
    load = function()
      return load
    end,
    loss = answer("loss"),
    batch_loss = answer("batch_loss"),
    error = answer("error"),
    batch_delay = function()
      if not solved().batch_delay then
        check.fail(
          "invalid",
          "batch_delay: no bytes are accepted, so nothing has a delay; make buffer larger than a packet"
        )
      end
      return solved().batch_delay
    end,
    grain = function()
      return solved().unit, solved().slot
    end,
    with_buffer = function(bytes)
      return (solver(trace, rate, bytes))
    end,
    -- In overload the loss has reached its floor once the buffer could hold the whole trace.
    largest_buffer = function()
      return load >= 1 and trace:bytes() or math.huge
    end,
  }
end

---@param options muxq.ReplayOptions
---@return muxq.link.Solver
return function(options)
  return (solver(options.trace, options.rate, options.buffer))
end
