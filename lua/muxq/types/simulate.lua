---@meta

---@class muxq.SimulatedClass
---@field name? string
---@field length? muxq.Law bytes; required without a trace
---@field rate? number messages a second; required without a trace
---@field lines? integer access lines, each with its own queue
---@field line_speed? number bit/s of each line; the trunk's speed by default
---@field trace? muxq.Trace each of its packets is a message

---@class muxq.TrunkSimulationOptions
---@field speed number bit/s
---@field packet integer|integer[] data bytes of a full packet; in a list, of each pass
---@field overhead? number|number[] bytes added to a packet; in a list, to that of each pass
---@field discipline "fifo"|"round_robin"|"priority_round_robin"|"priority_hysteresis"
---@field classes muxq.SimulatedClass[]
---@field load? number rescales the rates to this nominal (data only) utilisation
---@field packet_end? "present"|"drained"|"full" when a packet from a slow line ends
---@field framing? "none"|"mixed"|"sorted"
---@field frame_overhead? number bytes added to a frame
---@field frame_limit? number bytes past which a frame closes
---@field priority_frame_limit? number the same, for a frame that holds a priority packet
---@field messages? integer of one run
---@field runs? integer
---@field seed? integer
---@field threads? integer
---@field confidence? number of the intervals
---@field precision? number run until every mean delay's interval is within this share of it
---@field max_messages? integer of one run, to reach the precision
---@field control_variates? boolean
---@field progress? fun(done: number): boolean? returns false to cancel

--- The runs of a simulated trunk. Times are in seconds, and `math.huge` where they kept growing.
---@class muxq.TrunkSimulation
local TrunkSimulation = {}

--- From the arrival of a message's last byte to the end of the frame that carries it.
---@param class muxq.TrunkClassKey
---@return number estimate
---@return number low
---@return number high
function TrunkSimulation:mean_delay(class) end

--- The delay that a share p of the messages do not exceed.
---@param class muxq.TrunkClassKey
---@param p number
---@return number estimate
---@return number low
---@return number high
function TrunkSimulation:delay_quantile(class, p) end

--- The bins of the delay that are not empty, in order, over all runs.
---@param class muxq.TrunkClassKey
---@return {low: number, high: number, count: integer}[]
function TrunkSimulation:histogram(class) end

--- The variance of the plain mean delay over that of the one with control variates.
---@param class muxq.TrunkClassKey
---@return number
function TrunkSimulation:variance_reduction(class) end

--- The share of time for which the trunk sends data, overhead or framing.
---@return number estimate
---@return number low
---@return number high
function TrunkSimulation:utilisation() end

--- The share of framing bytes in all that the trunk sends.
---@return number estimate
---@return number low
---@return number high
function TrunkSimulation:frame_overhead() end

--- Whether the class's delay settled. Without a class, whether all did.
---@param class? muxq.TrunkClassKey
---@return boolean
function TrunkSimulation:settled(class) end

--- The classes whose delay did not settle.
---@return muxq.TrunkClassKey[]
function TrunkSimulation:unsettled() end

--- How many runs ended at a regeneration point.
---@return integer
function TrunkSimulation:regenerated() end

--- Messages sent in all runs: of one class, or of all.
---@param class? muxq.TrunkClassKey
---@return integer
function TrunkSimulation:messages(class) end

---@return integer
function TrunkSimulation:runs() end

--- The level of the intervals.
---@return number
function TrunkSimulation:confidence() end

--- Offered data alone over the trunk's speed.
---@return number
function TrunkSimulation:nominal_load() end

--- Each class's name, or its index if it has none.
---@return muxq.TrunkClassKey[]
function TrunkSimulation:classes() end
