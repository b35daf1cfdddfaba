--- Markov-modulated arrival processes, which muxq.slotted takes as its `arrivals`.
local core = require("muxq.core")

---@class muxq.markov
local markov = {
  on_off = core.markov_on_off,
  modulated = core.markov_modulated,
  superpose = core.markov_superpose,
  fit = core.markov_fit,
  is_process = core.is_process,
}

return markov
