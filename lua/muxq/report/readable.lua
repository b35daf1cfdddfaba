-- Tables for people: aligned text, Markdown, LaTeX and HTML. Each format escapes every label and cell.

local check = require("muxq.check")
local cells = require("muxq.report.cells")
local text = require("muxq.text")

local readable = {}

---@param cell string
---@return string
local function unchanged(cell)
  return cell
end

---Row 0 holds the headings.
---@param column muxq.report.Column
---@param style table
---@return string[]
local function escaped_cells(column, style)
  local escaped = { [0] = style.text(column.heading) }
  for i, cell in ipairs(column.cells) do
    check.tick()
    escaped[i] = (column.numbers[i] and style.number or style.text)(cell)
  end
  return escaped
end

---@param column muxq.report.Column
---@param escaped string[]
---@param least_width number
---@return number
local function pad(column, escaped, least_width)
  local width = least_width
  for i = 0, #escaped do
    check.tick()
    width = math.max(width, text.width(escaped[i]))
  end
  -- One long label must not pad every other row to its length.
  width = math.min(width, 120)
  for i = 0, #escaped do
    check.tick()
    local space = (" "):rep(width - text.width(escaped[i]))
    escaped[i] = column.numeric and space .. escaped[i] or escaped[i] .. space
  end
  return width
end

---@param grid table[]
---@param i integer|string
---@param style table
---@return string
local function joined(grid, i, style)
  local parts = {}
  for j, escaped in ipairs(grid) do
    parts[j] = escaped[i]
  end
  local line = style.before .. table.concat(parts, style.between) .. style.after
  return line:match("^.*[^ ]") or ""
end

---Adds the heading, a rule and the rows to `lines`.
---@param lines string[]
---@param source muxq.report.Table
---@param columns muxq.report.Column[]
---@param style table
local function add_aligned(lines, source, columns, style)
  local grid = {}
  for j, column in ipairs(columns) do
    grid[j] = escaped_cells(column, style)
    grid[j].rule = style.column_rule(pad(column, grid[j], style.least_width or 0), column.numeric)
  end
  if #columns > 0 then
    lines[#lines + 1] = joined(grid, 0, style)
    lines[#lines + 1] = style.rule or joined(grid, "rule", style)
    for i = 1, #source.rows do
      check.tick()
      lines[#lines + 1] = joined(grid, i, style)
    end
  end
end

---@param width number
---@return string
local function dashes(width)
  return ("-"):rep(width)
end

local TEXT = { before = "", between = "  ", after = "", text = unchanged, number = unchanged, column_rule = dashes }

---@param source muxq.report.Table
---@return string
function readable.text(source)
  local columns, notes = cells.columns(source)
  local lines = { source.title and text.line(source.title) }
  add_aligned(lines, source, columns, TEXT)
  for _, note in ipairs(notes) do
    lines[#lines + 1] = note
  end
  return table.concat(lines, "\n") .. "\n"
end

---@param cell string
---@return string
local function markdown_text(cell)
  local escaped = cell:gsub("[\\`*[%]<>|~&$#!@:]", "\\%0"):gsub("www%.", "www\\.")
  -- An underscore between letters or digits never marks emphasis.
  return (
    escaped:gsub("()_", function(position)
      return escaped:find("^%w_%w", math.max(position - 1, 1)) and position > 1 and "_" or "\\_"
    end)
  )
end

local MARKDOWN = { before = "| ", between = " | ", after = " |", text = markdown_text, number = unchanged }
MARKDOWN.least_width = 3

---@param width integer
---@param numeric boolean
---@return string
function MARKDOWN.column_rule(width, numeric)
  return dashes(width - 1) .. (numeric and ":" or "-")
end

---@param source muxq.report.Table
---@return string
function readable.markdown(source)
  local columns, notes = cells.columns(source)
  local title = source.title and text.line(source.title):match("%S.*%S") or source.title
  local lines = { title and "**" .. markdown_text(text.line(title)) .. "**\n" }
  add_aligned(lines, source, columns, MARKDOWN)
  for i, note in ipairs(notes) do
    lines[#lines + 1] = (i == 1 and "\n- " or "- ") .. markdown_text(note)
  end
  return table.concat(lines, "\n") .. "\n"
end

local LATEX_COMMANDS = {
  ["\\"] = "\\textbackslash{}",
  ["^"] = "\\textasciicircum{}",
  ["~"] = "\\textasciitilde{}",
  ["<"] = "\\textless{}",
  [">"] = "\\textgreater{}",
  ["|"] = "\\textbar{}",
  ['"'] = '\\texttt{"}',
  ["`"] = "\\textasciigrave{}",
  -- After the \\ that ends a row, these would be read as its arguments.
  ["["] = "{[}",
  ["*"] = "{*}",
}

---@param cell string
---@return string
local function latex_text(cell)
  local escaped = cell:gsub('[\\^~<>|"`[*#$%%&_{}]', function(character)
    return LATEX_COMMANDS[character] or "\\" .. character
  end)
  return (escaped:gsub("%-%-+", function(run)
    return (run:gsub("%-", "-{}"))
  end))
end

---@param cell string
---@return string
local function latex_number(cell)
  local mantissa, exponent = cell:match("^(.*)e(.*)$")
  if mantissa then
    return string.format("$%s \\times 10^{%d}$", mantissa, tonumber(exponent))
  end
  return cell == "NaN" and cell or "$" .. cell:gsub("Inf", "\\infty") .. "$"
end

local LATEX = { before = "  ", between = " & ", after = " \\\\", rule = "  \\hline", column_rule = dashes }
LATEX.text, LATEX.number = latex_text, latex_number

---A `tabular` that needs no package; with a title, inside a `table` that has it as caption.
---@param source muxq.report.Table
---@return string
function readable.latex(source)
  local columns, alignment = cells.columns(source), {}
  for j, column in ipairs(columns) do
    alignment[j] = column.numeric and "r" or "l"
  end
  local lines = { "\\begin{tabular}{" .. (#columns > 0 and table.concat(alignment) or "l") .. "}", LATEX.rule }
  add_aligned(lines, source, columns, LATEX)
  local tabular = table.concat(lines, "\n") .. "\n" .. LATEX.rule .. "\n\\end{tabular}\n"
  if not source.title then
    return tabular
  end
  local caption = latex_text(text.line(source.title))
  return "\\begin{table}\n\\centering\n\\caption{" .. caption .. "}\n" .. tabular .. "\\end{table}\n"
end

---@param cell string
---@return string
local function html_number(cell)
  local signed = cell:gsub("%f[-]%-", "−"):gsub("Inf", "∞")
  return (signed:gsub("e%+?([^%d]*)0*(%d+)$", "×10<sup>%1%2</sup>"))
end

---@param columns muxq.report.Column[]
---@param tag string
---@param i? integer
---@return string
local function html_row(columns, tag, i)
  local parts = {}
  for j, column in ipairs(columns) do
    local content = i and column.numbers[i] and html_number(column.cells[i])
      or text.xml(column.cells[i] or column.heading)
    parts[j] = string.format("<%s%s>%s</%s>", tag, column.numeric and ' class="number"' or "", content, tag)
  end
  return "<tr>" .. table.concat(parts) .. "</tr>"
end

---@param source muxq.report.Table
---@return string
function readable.html(source)
  local columns, notes = cells.columns(source)
  local lines = { "<table>", source.title and "<caption>" .. text.xml(source.title) .. "</caption>" }
  lines[#lines + 1] = "<thead>" .. html_row(columns, "th") .. "</thead>\n<tbody>"
  for i = 1, #source.rows do
    check.tick()
    lines[#lines + 1] = html_row(columns, "td", i)
  end
  lines[#lines + 1] = "</tbody>\n</table>"
  for _, note in ipairs(notes) do
    lines[#lines + 1] = '<p class="note">' .. text.xml(note) .. "</p>"
  end
  return table.concat(lines, "\n") .. "\n"
end

return readable
