-- Event-level simulations of scheduled links, in continuous time. They share nothing with muxq.schedule.
local schedule_support = {}

-- The arrival times of `count` Poisson bursts of `burst` packets each.
function schedule_support.arrivals(random, per_second, count, burst)
  local times, now = {}, 0
  for _ = 1, count do
    now = now - math.log(random()) / per_second
    for _ = 1, burst or 1 do
      times[#times + 1] = now
    end
  end
  return times
end

-- The first time from `now` on at which the gate is open and stays so for `needed`. Entries are { open, seconds }.
local function next_chance(entries, cycle, now, needed)
  local time, index, opened = math.floor(now / cycle) * cycle, 1, nil
  while true do
    local open, finish = entries[index][1], time + entries[index][2]
    opened = open and (opened or math.max(time, now)) or nil
    if opened and opened + needed <= finish + 1e-13 then
      return opened
    end
    time, index = finish, index % #entries + 1
  end
end

-- Each frame starts as soon as the link is free and the gate will stay open for all of it. Returns the delays.
function schedule_support.gates(port, times)
  local cycle, free, delays, departures = 0, 0, {}, {}
  for _, entry in ipairs(port.entries) do
    cycle = cycle + entry[2]
  end
  local frame, gap = (8 + port.bytes) * 8 / port.rate, 12 * 8 / port.rate
  for _, time in ipairs(times) do
    if not port.places or (departures[#departures - port.places + 1] or 0) <= time then
      local start = next_chance(port.entries, cycle, math.max(time, free), math.max(frame + gap, port.guard_band or 0))
      free = start + frame + gap
      departures[#departures + 1], delays[#delays + 1] = start + frame, start + frame - time
    end
  end
  return delays
end

-- Each burst { start, finish, bytes } of the cycle takes the whole packets that wait as it starts. Returns the delays.
function schedule_support.bursts(link, times)
  local delays, waiting, arrived, origin, sending, sent_by = {}, {}, 1, 0, 0, 0
  while times[arrived] or waiting[1] do
    for _, burst in ipairs(link.bursts) do
      while times[arrived] and times[arrived] <= origin + burst[1] do
        if #waiting + (times[arrived] < sent_by and sending or 0) < (link.places or math.huge) then
          waiting[#waiting + 1] = times[arrived]
        end
        arrived = arrived + 1
      end
      sending, sent_by = 0, origin + burst[2]
      while waiting[1] and (sending + 1) * link.bytes <= burst[3] do
        delays[#delays + 1], sending = sent_by - table.remove(waiting, 1), sending + 1
      end
    end
    origin = origin + link.cycle
  end
  return delays
end

return schedule_support
