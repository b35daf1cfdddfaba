local muxq = require("muxq")
local record = require("muxq.sweep.journal.record")
local study = require("spec.study_support")
local support = require("spec.support")

local report, sweep, fails = muxq.report, muxq.sweep, study.fails
local read, write = support.read, support.write

local solved

local function run(options)
  options.grid = options.grid or { { name = { 'a\t"b"\n%41\0', "λ" } }, { mean = { -1, 0.1, 1 / 3 } } }
  options.seed = options.seed or 5
  options.measure = options.measure
    or function(point, seed)
      solved = solved + 1
      return { tail = muxq.dist.poisson(point.mean):tail(40), far = -math.huge, odd = seed % 2 == 1, echo = point.name }
    end
  solved = 0
  return sweep(options)
end

describe("a journal", function()
  local remove, folder, path, expected
  before_each(function()
    folder, remove = support.folder()
    path, expected = folder .. "/sweep.journal", run({})
  end)
  after_each(function()
    remove()
  end)

  it("gives back every row exactly, and solves nothing again", function()
    assert.same(expected, run({ journal = path }))
    assert.same(expected, run({ journal = path }))
    assert.equal(0, solved)
    assert.same(expected, sweep.merge(path))
  end)

  it("has a fixed format", function()
    run({
      journal = path,
      grid = { x = { 0.5 } },
      measure = function()
        return { y = 2.0, z = "a%" }
      end,
    })
    local lines = {
      "muxq sweep journal 1",
      "sweep\t1\t5\tfalse\t1\t1\t442574b1",
      'parameter\t"x"\t1\t0.5\t48719888',
      'row\t1\t"y"\t2\t"z"\t"a%25"\t60745f9d\n',
    }
    assert.equal(table.concat(lines, "\n"), read(path))
  end)

  it("resumes from a cut at any byte, and loses no whole row", function()
    run({ journal = path })
    local whole = read(path)
    for length = 0, #whole do
      write(path, whole:sub(1, length))
      local _, kept = whole:sub(1, length + 1):gsub("%f[^\n]row\t[^\n]*\n", "")
      assert.equal(6, #run({ journal = path }))
      assert.equal(6 - kept, solved)
      assert(whole == read(path), length)
    end
  end)

  it("writes over a torn line that is longer than all that follows", function()
    run({ journal = path })
    write(path, read(path):gsub("row[^\n]*\n$", ("\1"):rep(999)))
    assert.same(expected, run({ journal = path }))
    assert.same(expected, sweep.merge(path))
  end)

  it("keeps the rows finished before a fault", function()
    local function faulty(point)
      return point.x < 3 and point.x or error("fault")
    end
    assert.is_false(pcall(run, { journal = path, grid = { x = { 1, 2, 3 } }, measure = faulty }))
    assert.same({ 1, 2 }, sweep.merge(path, { partial = true }):column("value"))
  end)

  it("tries again a point that ran out of time", function()
    local function hurried()
      return muxq.within(1e-9, function()
        return muxq.dist.uniform({ min = 0, max = 1e5 }):times(20):mean()
      end)
    end
    assert.equal(6, #run({ journal = path, measure = hurried }):failed())
    assert.equal(6, #sweep.merge(path):failed())
    assert.same(expected, run({ journal = path }))
    assert.same(expected, sweep.merge(path))
  end)

  it("notices a change to any byte, and names the line", function()
    run({ journal = path })
    local whole = read(path)
    for position = 1, #whole - 1 do
      local _, line = whole:sub(1, position - 1):gsub("\n", "")
      write(path, whole:sub(1, position - 1) .. (whole:byte(position) == 55 and "8" or "7") .. whole:sub(position + 1))
      fails("input", path .. ":" .. line + 1 .. ":", sweep.merge, path)
    end
  end)

  it("solves a deleted row again, and survives an editor's line ends and byte-order mark", function()
    run({ journal = path })
    write(path, "\239\187\191" .. read(path):gsub("row\t2\t[^\n]*", ""):gsub("\n", "\r\n"))
    assert.same(expected, run({ journal = path }))
    assert.equal(1, solved)
  end)

  it("refuses records that are well formed but make no sense", function()
    run({ journal = path })
    local whole = read(path)
    for _, values in ipairs({ { 7, "x", 1 }, { 1.5 }, { "1" }, { 1, 2, 3 }, { 1, "x" }, { 1, "tail", 0 } }) do
      write(path, whole .. record.format("row", values) .. "\n")
      fails("input", ":11:", sweep.merge, path)
    end
  end)

  it("is refused, and left alone, if it is of another sweep or no journal", function()
    run({ journal = path })
    local whole = read(path)
    fails("input", "grid", run, { journal = path, grid = { mean = { 1 } } })
    fails(
      "input",
      "'name'",
      run,
      { journal = path, grid = { { name = { "a", "λ" } }, { mean = { -1, 0.1, 1 / 3 } } } }
    )
    fails("input", "seed", run, { journal = path, seed = 6 })
    fails("input", "tag", run, { journal = path, tag = "new" })
    fails("input", "shard 1/1", run, { journal = path, shard = "1/2" })
    assert.equal(whole, read(path))
    local foreign = { ["not a sweep journal"] = "os.exit(1)", ["version 2"] = "muxq sweep journal 2\n" }
    for fragment, content in pairs(foreign) do
      write(path, content)
      fails("input", fragment, run, { journal = path })
      assert.equal(content, read(path))
    end
  end)

  it("reports a file that cannot be used, and values that it cannot hold", function()
    fails("input", "cannot read", run, { journal = folder })
    fails("input", "cannot write", run, { journal = folder .. "/absent/sweep.journal" })
    fails("input", "cannot read", sweep.merge, path)
    fails("invalid", "journal", run, { journal = path .. "\0" })
    fails("invalid", "sweep over names", run, { journal = path, grid = { mean = { {} } } })
    fails("invalid", "'value'", run, {
      journal = path,
      measure = function()
        return muxq.dist.poisson(1)
      end,
    })
  end)

  describe("in shards", function()
    local function shards(count)
      local paths = {}
      for index = count, 1, -1 do
        paths[#paths + 1] = path .. count .. "." .. index
        run({ journal = paths[#paths], shard = { index = index, count = count } })
      end
      return paths
    end

    it("merges into exactly the whole, however many there are", function()
      for _, count in ipairs({ 1, 2, 4, 6, 9 }) do
        assert.same(expected, sweep.merge(shards(count)))
      end
      local second = run({ shard = "2/4" })
      assert.same({ expected[2], expected[6] }, { second[1], second[2], second[3] })
    end)

    it("names a missing shard and refuses a foreign one", function()
      local paths = shards(3)
      fails("input", "shard 1/3", sweep.merge, { paths[1], paths[2], paths[2] })
      run({ journal = path, shard = "1/3", seed = 6 })
      fails("input", "seed", sweep.merge, { paths[1], paths[2], path })
      run({ journal = path .. "other", measure = tostring })
      fails("input", "results differ", sweep.merge, { paths[1], path .. "other" })
      fails("invalid", "paths[1]", sweep.merge, {})
    end)

    -- Each shard kills itself at its tenth solve, so the work gets done only if every run resumes the one before.
    it("runs under GNU parallel, killed again and again #unsanitized", function()
      local script = folder .. "/shard.lua"
      local options = "grid = { a = sweep.range(1, 9), b = sweep.logarithmic(0.1, 10, 7) }, seed = 3"
      local measure = "return muxq.dist.poisson(point.b):sample(point.a, seed)[1] / 7"
      write(
        script,
        ([[
        local muxq = require("muxq")
        local sweep, solves = muxq.sweep, 0
        local rows = sweep{ %s, shard = arg[1] and arg[1] .. "/3", journal = arg[1] and arg[0] .. arg[1],
          measure = function(point, seed)
            solves = solves + 1
            if solves == 10 and arg[1] then os.execute("kill -9 $PPID") end
            %s
          end }
        io.write(arg[1] and "" or muxq.report.json(rows))
      ]]):format(options, measure)
      )
      local lua = support.interpreter .. " " .. script
      local command = ("PARALLEL_HOME=%s parallel %s {} ::: 1 2 3"):format(folder, lua)
      local paths = { script .. "1", script .. "2", script .. "3" }
      for _, finished in ipairs({ 27, 54, 63 }) do
        local output = support.run(command)
        assert.equal(finished, #sweep.merge(paths, { partial = true }), output)
      end
      assert.equal((support.run(lua)), report.json(sweep.merge(paths)))
    end)
  end)
end)
