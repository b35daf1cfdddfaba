--- What muxq.slotted becomes when its arrivals are a process.
---@type fun(options: muxq.MarkovQueueOptions): muxq.MarkovQueue
return require("muxq.core").markov_queue
