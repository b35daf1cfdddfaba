local muxq = require("muxq")
local study = require("spec.study_support")
local support = require("spec.support")

local report, sweep, fails = muxq.report, muxq.sweep, study.fails

local ROWS = sweep
  .rows({
    { name = "λ", load = 0.5, loss = 1 / 3e6, wait = 2 / 3 },
    { name = "b_c", load = 0.99999, loss = 0, wait = math.huge },
  }, { "name", "load", "loss", "wait" })
  :annotate({ units = { wait = "ms" } })

local function lines(...)
  return table.concat({ ... }, "\n") .. "\n"
end

local function cells_of(values, options)
  local list, shown = {}, {}
  for i, value in ipairs(values) do
    list[i] = { x = value }
  end
  for cell in report.text(list, options):gmatch("%S+") do
    shown[#shown + 1] = cell
  end
  return table.concat(shown, " ", 3)
end

describe("a table as a value", function()
  it("is written out, not given by its address", function()
    local endless = {}
    endless[1] = endless
    local shown = { [{ 2, 0.5 }] = "{2, 0.5}", [{}] = "{}", [endless] = "{{{{...}}}}" }
    shown[{ 1, t10 = 0.2, t01 = { "a" } }] = "{1, t01 = {a}, t10 = 0.2}"
    for value, cell in pairs(shown) do
      assert.equal(cell, report.text({ { x = value } }):match("([^\n]*)\n$"))
    end
    assert.equal('"p"\r\n"{2, 0}"\r\n', report.csv({ { p = { 2, 0 } } }))
  end)
end)

describe("tables", function()
  it("are aligned as text", function()
    local expected = lines(
      "Title",
      "name     load       loss  wait (ms)",
      "----  -------  ---------  ---------",
      "λ     0.50000  3.333e-07     0.6667",
      "b_c   0.99999          0        Inf"
    )
    assert.equal(expected, report.text(ROWS, { title = "Title" }))
  end)

  it("are written as Markdown", function()
    local expected =
      lines("| name | wait (ms) |", "| ---- | --------: |", "| λ    |      0.67 |", "| b_c  |       Inf |")
    assert.equal(expected, report.markdown(ROWS, { columns = { "name", "wait" }, digits = 2 }))
  end)

  it("are written as LaTeX", function()
    local latex = report.latex(ROWS)
    assert.matches("\\begin{tabular}{lrrr}", latex, 1, true)
    assert.matches("$0.50000$ & $3.333 \\times 10^{-7}$ &  $0.6667$ \\\\", latex, 1, true)
    assert.matches("b\\_c .* %$\\infty%$", latex)
  end)

  it("are written as HTML", function()
    assert.matches('<td class="number">3.333×10<sup>−7</sup></td>', report.html(ROWS), 1, true)
  end)

  it("keep every digit in CSV and JSON", function()
    local csv = '"name","load","loss","wait (ms)"\r\n"λ",0.5,3.3333333333333335e-07,0.6666666666666666\r\n'
    assert.equal(csv .. '"b_c",0.99999,0,Inf\r\n', report.csv(ROWS, { digits = 2 }))
    local json = report.json(ROWS)
    assert.matches('"loss": 3.3333333333333335e-07, "wait": 0.6666666666666666}', json, 1, true)
    assert.matches('"wait": "Infinity"}', json, 1, true)
    assert.matches('{"name": "wait", "label": "wait", "unit": "ms"}', json, 1, true)
    assert.matches('{"a": "NaN", "b": null}', report.json({ { a = 0 / 0 }, { b = true } }), 1, true)
  end)

  it("choose digits column by column", function()
    assert.equal("8 1048576 0", cells_of({ 8.0, 2 ^ 20, 0 }))
    assert.equal("0.00 0.25 1.00", cells_of({ 0, 0.25, 1 }))
    assert.equal("3.142 123457 10.00 -0.01000", cells_of({ math.pi, 123456.789, 9.99999999, -0.01 }))
    assert.equal("1e-09 1e-03", cells_of({ 1e-9, 1e-3 }))
    assert.equal("3.1416", cells_of({ math.pi }, { digits = { x = 5 } }))
  end)

  it("show refused points, with their reasons below", function()
    local rows = sweep({
      grid = { mean = sweep.range(-8, 1) },
      measure = function(point)
        return muxq.dist.poisson(point.mean):mean()
      end,
    })
    local shown = report.text(rows, { columns = { "mean", "value" } })
    assert.matches("\n  %-8 +invalid\n", shown)
    assert.matches("\ninvalid: [^\n]*%-8", shown)
    assert.matches("and 3 more refused points\n$", shown)
    assert.matches('"failure","reason"', report.csv(rows), 1, true)
  end)

  it("may be empty", function()
    assert.equal('"name"\r\n', report.csv(ROWS:filter({ load = 9 }), { columns = { "name" } }))
    assert.matches('"rows": []', report.json({}), 1, true)
    assert.equal("\n", report.text({}))
  end)

  it("refuse bad arguments", function()
    fails("invalid", "rows", report.text, "rows")
    fails("invalid", "row 1", report.text, { { 1, 2 } })
    fails("invalid", "no column", report.text, ROWS, { units = { delay = "s" } })
    fails("invalid", "digits", report.text, ROWS, { digits = 0 })
    fails("invalid", "title", report.text, ROWS, { titel = "" })
  end)
end)

describe("labels stay text", function()
  local function shown(format, label, options)
    return report[format]({ { [label] = label } }, options)
  end

  it("in a spreadsheet", function()
    for _, label in ipairs({ "=1+1", "+1", "-x", "@SUM(A1)", " =1", "\tx", "0110", "1/2", "1e-6", "TRUE", "'" }) do
      local field = "\"'" .. label .. '"\r\n'
      assert.equal(field .. field, shown("csv", label))
      assert.equal(('"' .. label .. '"\r\n'):rep(2), shown("csv", label, { spreadsheet = false }))
    end
    assert.equal(('"a,""b""\nc"\r\n'):rep(2), shown("csv", 'a,"b"\nc'))
    assert.equal('"x"\r\n-1\r\n', report.csv({ { x = -1 } }))
  end)

  it("in every other format, as title, heading and cell", function()
    local cases = {
      markdown = { "_a_|*b*<i>[c](d)\n`", "\\_a\\_\\|\\*b\\*\\<i\\>\\[c\\](d) \\`" },
      latex = { "\\input{x}%&$#_^[", "\\textbackslash{}input\\{x\\}\\%\\&\\$\\#\\_\\textasciicircum{}{[}" },
      html = { '<b a="\'">&%1', "&lt;b a=&quot;&#39;&quot;&gt;&amp;%1" },
      text = { "a\27[2J\nb", "a [2J b" },
      json = { '"\\\n\1</\255', '"\\"\\\\\\n\\u0001\\u003c/\239\191\189"' },
    }
    for format, case in pairs(cases) do
      local _, count = shown(format, case[1], { title = case[1] }):gsub(case[2]:gsub("%p", "%%%0"), "")
      assert.equal(format == "json" and 5 or 3, count, format)
    end
  end)
end)

describe("a page", function()
  it("holds paragraphs, tables, figures and summaries, and refers to nothing outside", function()
    local figure = muxq.plot.family({ rows = ROWS, x = "load", y = "loss", title = "<script>" })
    local content =
      { "<script>", { heading = "<script>" }, ROWS, { rows = ROWS, title = "Second" }, figure, muxq.dist.poisson(2) }
    local page = report.page({ title = "100% <script>", content = content })
    study.assert_balanced(page:gsub("<meta[^>]*>", ""):gsub("<!DOCTYPE html>", ""))
    assert.equal(3, select(2, page:gsub("<table>", "")))
    assert.matches("<h1>100% &lt;script&gt;</h1>", page, 1, true)
    assert.matches("<caption>Second</caption>.*<svg", page)
    for _, forbidden in ipairs({ "<script", "src=", "href=", "url(", " id=" }) do
      assert.is_nil(page:find(forbidden, 1, true), forbidden)
    end
    fails("invalid", "content[2]", report.page, { title = "", content = { "", 7 } })
  end)
end)

describe("saving", function()
  local remove, folder
  before_each(function()
    folder, remove = support.folder()
  end)
  after_each(function()
    remove()
  end)

  it("picks the format by the extension", function()
    for extension, format in pairs({ txt = "text", md = "markdown", tex = "latex", CSV = "csv", json = "json" }) do
      report.save(folder .. "/table." .. extension, ROWS, { title = "T" })
      assert.equal(report[format](ROWS, { title = "T" }), support.read(folder .. "/table." .. extension))
    end
    report.save(folder .. "/table.html", ROWS)
    assert.matches("^<!DOCTYPE html>.*wait %(ms%)", support.read(folder .. "/table.html"))
  end)

  it("reports what cannot be written", function()
    fails("invalid", ".csv", report.save, folder .. "/table.xls", ROWS)
    fails("input", "absent/table.csv", report.save, folder .. "/absent/table.csv", ROWS)
  end)
end)
