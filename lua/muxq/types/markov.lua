---@meta

--- Arrivals whose law in each slot depends on the state of a Markov chain. `a + b` superposes.
---@class muxq.Process
---@operator add(muxq.Process|muxq.Law): muxq.Process
local Process = {}

--- How many states the chain has.
---@return integer
function Process:states() end

--- Of the units that arrive in a slot.
---@return number
function Process:mean() end

--- Of the units that arrive in a slot.
---@return number
function Process:variance() end

--- The correlation between the arrivals of two slots.
---@param lag integer slots between them
---@return number
function Process:autocorrelation(lag) end

--- The variance over the mean of the arrivals in a window.
---@param slots? integer the window; omitted, the limit for long windows
---@return number
function Process:index_of_dispersion(slots) end

--- The long-run probability of each state.
---@return number[]
function Process:stationary() end

--- The transition matrix, by rows.
---@return number[][]
function Process:transitions() end

--- The law of a slot's arrivals in each state.
---@return muxq.Law[]
function Process:arrivals() end

--- The law of the arrivals in an arbitrary slot.
---@return muxq.Law
function Process:marginal() end

--- What a unit and a slot stand for, if the process was fitted to a trace.
---@return number? bytes
---@return number? seconds
function Process:grain() end

--- A slotted multiplexer whose arrivals are a process. Slots count from 1; a measure without one is
--- of the whole frame.
---@class muxq.MarkovQueue
local MarkovQueue = {}

--- Offered work over service capacity.
---@return number
function MarkovQueue:load() end

--- Accepted work over service capacity.
---@return number
function MarkovQueue:carried_load() end

--- Units present at the start of the slot, before its service.
---@param slot? integer
---@return muxq.Law
function MarkovQueue:occupancy(slot) end

--- Slots from the arrival of an accepted unit to the end of the slot that sends it.
---@param slot? integer of arrival
---@return muxq.Law
function MarkovQueue:delay(slot) end

--- The delay less the unit's own slot.
---@param slot? integer of arrival
---@return muxq.Law
function MarkovQueue:wait(slot) end

--- The delay of the last unit of a batch that is accepted whole.
---@param slot? integer of arrival
---@return muxq.Law
function MarkovQueue:batch_delay(slot) end

--- The fraction of units lost.
---@param slot? integer of arrival
---@return number
function MarkovQueue:loss(slot) end

--- The fraction of batches not accepted whole.
---@param slot? integer of arrival
---@return number
function MarkovQueue:batch_loss(slot) end

--- An estimate of the relative error of the probabilities.
---@return number
function MarkovQueue:error() end

--- The length of the frame.
---@return integer
function MarkovQueue:slots() end

---@class muxq.MarkovQueueOptions
---@field arrivals muxq.Process
---@field pattern? string|integer[]
---@field buffer? integer

---@class muxq.OnOffOptions
---@field sources integer
---@field t01 number the chance that a source that is off is on in the next slot
---@field t10 number the chance that a source that is on is off in the next slot

---@class muxq.ModulatedOptions
---@field transitions number[][] by rows, each of which sums to 1
---@field arrivals muxq.Law[] one for each state
---@field initial? number[] the law of the first state; needed if there are several closed classes

---@class muxq.FitOptions
---@field trace? muxq.Trace
---@field slot? number seconds; with a trace only
---@field unit? number bytes; with a trace only
---@field counts? number[] the units of each slot, in place of a trace
---@field states? integer the most states; 128 by default
---@field scales? number[] the time scales to follow, in slots

---@class muxq.markov
local markov = {}

--- Independent two-state sources that each send one unit a slot while on.
---@param options muxq.OnOffOptions
---@return muxq.Process
function markov.on_off(options) end

--- Any chain, with any law of arrivals in each state.
---@param options muxq.ModulatedOptions
---@return muxq.Process
function markov.modulated(options) end

--- The sum of independent processes. A law stands for arrivals that are independent in each slot.
---@param ... muxq.Process|muxq.Law
---@return muxq.Process
function markov.superpose(...) end

--- A process that is as bursty as a trace, over many time scales.
---@param options muxq.FitOptions
---@return muxq.Process
function markov.fit(options) end

---@param value any
---@return boolean
function markov.is_process(value) end
