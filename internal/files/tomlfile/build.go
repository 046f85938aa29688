package tomlfile

import (
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// A builder makes the tree of values from the expressions that the library parses.
type builder struct {
	root       *Value
	table      *Value // the one under the latest header
	valueCount int

	parser unstable.Parser
	// lineAt returns the line of the file, for an offset in the text that the parser has.
	lineAt func(offset int) int
}

func newBuilder() *builder {
	root := &Value{Kind: Table, Line: 1}
	return &builder{root: root, table: root}
}

// parse adds the expressions in some lines of a file to the tree. lineAt gives the line for an offset
// in text. The error is errSyntax if text is not TOML.
func (b *builder) parse(text []byte, lineAt func(offset int) int) error {
	b.lineAt = lineAt
	b.parser.Reset(text)
	for b.parser.NextExpression() {
		if err := b.addExpression(b.parser.Expression()); err != nil {
			return err
		}
	}
	if b.parser.Error() != nil {
		return errSyntax
	}
	return nil
}

// addExpression takes a key and its value, or the header of a table.
func (b *builder) addExpression(node *unstable.Node) error {
	if node.Kind == unstable.KeyValue {
		return b.addKeyValue(b.table, node)
	}
	table, err := b.openHeader(node)
	if err != nil {
		return err
	}
	b.table = table
	return nil
}

func (b *builder) lineOf(node *unstable.Node) int {
	return b.lineAt(int(node.Raw.Offset))
}

// A place is where a value goes: the table or list that holds it, and its name and line.
type place struct {
	parent *Value
	name   string
	line   int
}

// existing returns the value that a table has in the place already, or nil.
func (p place) existing() *Value {
	return p.parent.byName[p.name]
}

// add puts a new, empty value in a place, unless that takes the file over its limits.
func (b *builder) add(p place, kind Kind) (*Value, error) {
	v := &Value{Kind: kind, Name: p.name, Line: p.line, parent: p.parent, depth: p.parent.depth + 1}
	if v.depth > MaxDepth {
		return nil, v.Errorf("tables and lists may nest at most %d deep", MaxDepth)
	}
	b.valueCount++
	if b.valueCount > maxValues {
		return nil, v.Errorf("%w", errTooManyValues)
	}

	p.parent.Items = append(p.parent.Items, v)
	if p.parent.Kind == Table {
		if p.parent.byName == nil {
			p.parent.byName = map[string]*Value{}
		}
		p.parent.byName[p.name] = v
	}
	return v, nil
}

// findPlace returns the place that a node's dotted key names, starting from table. It makes any
// tables on the way that do not exist yet.
func (b *builder) findPlace(table *Value, node *unstable.Node) (place, error) {
	p := place{parent: table}
	parts := node.Key()
	for parts.Next() {
		p.name = strings.ToLower(strings.TrimSpace(string(parts.Node().Data)))
		p.line = b.lineOf(parts.Node())
		if parts.IsLast() {
			break
		}
		inner, err := b.enterTable(p)
		if err != nil {
			return place{}, err
		}
		p.parent = inner
	}
	return p, nil
}

// enterTable returns the table that a dotted key leads through at a place. If that holds a list of
// tables, it is the latest of them.
func (b *builder) enterTable(p place) (*Value, error) {
	v := p.existing()
	if v != nil && v.Kind == List && len(v.Items) > 0 {
		latest := v.Items[len(v.Items)-1]
		if latest.Kind == Table {
			return latest, nil
		}
	}
	return b.open(p, Table)
}

// open returns the table or the list in a place, and makes it if need be.
func (b *builder) open(p place, kind Kind) (*Value, error) {
	v := p.existing()
	switch {
	case v == nil:
		return b.add(p, kind)
	case v.Kind == kind:
		return v, nil
	case v.Kind == Scalar:
		return nil, givenTwiceError(v, p.line)
	default:
		return nil, textfile.LineErrorf(p.line, "%s has other brackets on line %d: "+
			"write [[%[1]s]] for each of a list, or [%[1]s] for one table", v.Key(), v.Line)
	}
}

func givenTwiceError(first *Value, line int) error {
	return textfile.LineErrorf(line, "%s is given twice, first on line %d: keep one", first.Key(), first.Line)
}

// openHeader returns the table that [name] opens, or the new one that [[name]] adds to a list.
func (b *builder) openHeader(node *unstable.Node) (*Value, error) {
	p, err := b.findPlace(b.root, node)
	if err != nil {
		return nil, err
	}
	if node.Kind == unstable.Table {
		return b.open(p, Table)
	}

	list, err := b.open(p, List)
	if err != nil {
		return nil, err
	}
	return b.add(place{parent: list, name: p.name, line: p.line}, Table)
}

// addKeyValue adds the value of key = value to table, or to a table within it if the key is dotted.
func (b *builder) addKeyValue(table *Value, node *unstable.Node) error {
	p, err := b.findPlace(table, node)
	if err != nil {
		return err
	}
	if first := p.existing(); first != nil {
		return givenTwiceError(first, p.line)
	}
	return b.addValue(p, node.Value())
}

// addValue puts a scalar, an inline table or a list in a place, with all that it holds.
func (b *builder) addValue(p place, node *unstable.Node) error {
	v, err := b.add(p, kindOf(node))
	if err != nil {
		return err
	}
	// An item of a list may have a line of its own. The library does not keep that for every kind.
	if p.parent.Kind == List && node.Raw.Length > 0 {
		v.Line = b.lineOf(node)
	}

	switch v.Kind {
	case Table:
		return b.fillTable(v, node)
	case List:
		return b.fillList(v, node)
	default:
		b.fillScalar(v, node)
		return nil
	}
}

func kindOf(node *unstable.Node) Kind {
	switch node.Kind {
	case unstable.InlineTable:
		return Table
	case unstable.Array:
		return List
	default:
		return Scalar
	}
}

// fillTable adds the keys of an inline table.
func (b *builder) fillTable(table *Value, node *unstable.Node) error {
	children := node.Children()
	for children.Next() {
		if err := b.addKeyValue(table, children.Node()); err != nil {
			return err
		}
	}
	return nil
}

// fillList adds the items of a list in square brackets.
func (b *builder) fillList(list *Value, node *unstable.Node) error {
	if hasDecimalCommas(node) {
		return list.Errorf("%s seems to have decimal commas: write points, or a space after every comma", list.Key())
	}
	p := place{parent: list, name: list.Name, line: list.Line}
	children := node.Children()
	for children.Next() {
		if err := b.addValue(p, children.Node()); err != nil {
			return err
		}
	}
	return nil
}

// fillScalar sets the text of a scalar. It writes a number in plain decimal, and for the sake of Path
// keeps a string in double quotes as it was typed.
func (b *builder) fillScalar(scalar *Value, node *unstable.Node) {
	scalar.Text = string(node.Data)
	switch node.Kind {
	case unstable.String:
		quoted := string(b.parser.Raw(node.Raw))
		if strings.HasPrefix(quoted, `"`) && !strings.HasPrefix(quoted, `"""`) {
			scalar.verbatim = quoted[1 : len(quoted)-1]
		}
	case unstable.Integer:
		if number, err := strconv.ParseInt(scalar.Text, 0, 64); err == nil {
			scalar.Text = strconv.FormatInt(number, 10)
		}
	case unstable.Float:
		scalar.Text = strings.ReplaceAll(scalar.Text, "_", "")
	}
}

// hasDecimalCommas finds a list such as [0,25, 1, 0,25], which TOML takes for five integers:
// some commas have a space after them, and the others join two numbers and no more.
func hasDecimalCommas(list *unstable.Node) bool {
	var hasBareComma, hasSpacedComma bool
	var previousEnd uint32 // of the previous number, or 0 before the first
	previousWasJoined := false

	children := list.Children()
	for children.Next() {
		item := children.Node()
		isFirst := previousEnd == 0
		isJoined := !isFirst && item.Raw.Offset == previousEnd+1
		if item.Kind != unstable.Integer || isJoined && previousWasJoined {
			return false
		}

		if isJoined {
			hasBareComma = true
		} else if !isFirst {
			hasSpacedComma = true
		}
		previousEnd = item.Raw.Offset + item.Raw.Length
		previousWasJoined = isJoined
	}
	return hasBareComma && hasSpacedComma
}
