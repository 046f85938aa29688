package tomlfile

import (
	"bytes"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/longlines-fdm/longlines/internal/files/textfile"
)

// A builder makes the tree from the library's expressions. The library's own decoder keeps
// no lines, and cannot go on after a line that has been mended.
type builder struct {
	root, table *Value // table is the one under the latest header
	values      int

	parser unstable.Parser
	starts []int // of each line in the file
	base   int   // where in the file the parser's text begins
	mended int   // the line that the parser has in place of the file's, or 0
}

func parseText(text string) (*Value, error) {
	root := &Value{Kind: Table, Line: 1}
	b := builder{root: root, table: root, starts: []int{0}}
	data := []byte(text + "\n")
	for i, c := range data {
		if c == '\n' {
			b.starts = append(b.starts, i+1)
		}
	}
	for b.base < len(data) {
		resume, err := b.readUntilFault(data)
		if err != nil {
			return nil, err
		}
		b.base = resume
	}
	return root, nil
}

// readUntilFault reads from base to the end, or through the first line that needs mending,
// and returns where it stopped.
func (b *builder) readUntilFault(data []byte) (int, error) {
	// The library yields "x = 2" before it objects to the ",5" that follows, so look first.
	end, number := len(data), 0
	fault := firstFault(data[b.base:])
	if fault != nil {
		number = b.lineAt(min(b.base+fault.offset, len(data)-1))
		end = b.starts[number-1]
	}
	if err := b.read(data[b.base:end], 0); fault == nil || err != nil && !errors.Is(err, errSyntax) {
		return end, err
	} else if err != nil { // the fault is inside a value that began on an earlier line
		return 0, syntaxError(number, string(data[end:b.starts[number]]), fault.message)
	}
	row := string(data[end:b.starts[number]])
	for _, mended := range readings(row) {
		if firstFault([]byte(mended)) == nil {
			return b.starts[number], b.read([]byte(mended), number)
		}
	}
	return 0, syntaxError(number, row, fault.message)
}

var errSyntax = errors.New("this is not TOML")

type fault struct {
	offset  int
	message string
}

func firstFault(data []byte) *fault {
	var p unstable.Parser
	p.Reset(data)
	for more := true; more; {
		more = p.NextExpression()
	}
	if p.Error() == nil {
		return nil
	}
	f := &fault{len(data), p.Error().Error()}
	if e, ok := errors.AsType[*unstable.ParserError](p.Error()); ok && len(e.Highlight) > 0 {
		f.offset = max(0, cap(data)-cap(e.Highlight))
	}
	return f
}

func (b *builder) lineAt(offset int) int {
	number, _ := slices.BinarySearch(b.starts, offset+1)
	return number
}

func (b *builder) lineOf(n *unstable.Node) int {
	if b.mended > 0 {
		return b.mended
	}
	return b.lineAt(b.base + int(n.Raw.Offset))
}

func (b *builder) read(data []byte, mended int) error {
	b.mended = mended
	for b.parser.Reset(data); b.parser.NextExpression(); {
		var err error
		if n := b.parser.Expression(); n.Kind == unstable.KeyValue {
			err = b.assign(b.table, n)
		} else {
			b.table, err = b.header(n)
		}
		if err != nil {
			return err
		}
	}
	if b.parser.Error() != nil {
		return errSyntax
	}
	return nil
}

func (b *builder) add(parent *Value, kind Kind, name string, line int) (*Value, error) {
	v := &Value{Kind: kind, Name: name, Line: line, parent: parent, depth: parent.depth + 1}
	if v.depth > MaxDepth {
		return nil, v.Errorf("tables and lists may nest at most %d deep", MaxDepth)
	}
	if b.values++; b.values > maxValues {
		return nil, v.Errorf("%w", errTooManyValues)
	}
	parent.Items = append(parent.Items, v)
	if parent.Kind == Table {
		if parent.byName == nil {
			parent.byName = map[string]*Value{}
		}
		parent.byName[name] = v
	}
	return v, nil
}

// descend follows all but the last part of a dotted key, and returns that part.
func (b *builder) descend(table *Value, n *unstable.Node) (_ *Value, name string, line int, err error) {
	for parts := n.Key(); parts.Next(); {
		name, line = strings.ToLower(strings.TrimSpace(string(parts.Node().Data))), b.lineOf(parts.Node())
		if parts.IsLast() {
			break
		}
		if table, err = b.open(table, Table, name, line, true); err != nil {
			break
		}
	}
	return table, name, line, err
}

// open returns a table or a list by name, and makes it if need be. A path through a list of
// tables leads to the latest.
func (b *builder) open(table *Value, kind Kind, name string, line int, through bool) (*Value, error) {
	v := table.byName[name]
	switch {
	case v == nil:
		return b.add(table, kind, name, line)
	case v.Kind == kind:
		return v, nil
	case through && len(v.Items) > 0 && v.Items[len(v.Items)-1].Kind == Table:
		return v.Items[len(v.Items)-1], nil
	case v.Kind != Scalar:
		return nil, textfile.LineErrorf(line, "%s has other brackets on line %d: write [[%[1]s]] for each of a list, or [%[1]s] for one table", v.Key(), v.Line)
	}
	return nil, twice(v, line)
}

func twice(first *Value, line int) error {
	return textfile.LineErrorf(line, "%s is given twice, first on line %d: keep one", first.Key(), first.Line)
}

func (b *builder) header(n *unstable.Node) (*Value, error) {
	table, name, line, err := b.descend(b.root, n)
	if err != nil {
		return nil, err
	}
	if n.Kind == unstable.Table {
		return b.open(table, Table, name, line, false)
	}
	list, err := b.open(table, List, name, line, false)
	if err != nil {
		return nil, err
	}
	return b.add(list, Table, name, line)
}

func (b *builder) assign(table *Value, n *unstable.Node) error {
	table, name, line, err := b.descend(table, n)
	if err != nil {
		return err
	}
	if first := table.byName[name]; first != nil {
		return twice(first, line)
	}
	return b.value(table, name, line, n.Value())
}

func (b *builder) value(parent *Value, name string, line int, n *unstable.Node) error {
	v, err := b.add(parent, Scalar, name, line)
	if err != nil {
		return err
	}
	if parent.Kind == List && n.Raw.Length > 0 {
		v.Line = b.lineOf(n)
	}
	switch v.Text = string(n.Data); n.Kind {
	case unstable.InlineTable:
		v.Kind, v.Text = Table, ""
		for items := n.Children(); err == nil && items.Next(); {
			err = b.assign(v, items.Node())
		}
	case unstable.Array:
		if v.Kind, v.Text = List, ""; b.hasDecimalCommas(n) {
			return v.Errorf("%s seems to have decimal commas: write points, or a space after every comma", v.Key())
		}
		for items := n.Children(); err == nil && items.Next(); {
			err = b.value(v, name, v.Line, items.Node())
		}
	case unstable.String:
		if raw := b.parser.Raw(n.Raw); bytes.HasPrefix(raw, []byte(`"`)) && !bytes.HasPrefix(raw, []byte(`"""`)) {
			v.raw = string(raw[1 : len(raw)-1])
		}
	case unstable.Integer:
		if x, err := strconv.ParseInt(v.Text, 0, 64); err == nil {
			v.Text = strconv.FormatInt(x, 10)
		}
	case unstable.Float:
		v.Text = strings.ReplaceAll(v.Text, "_", "")
	}
	return err
}

// hasDecimalCommas finds a list such as [0,25, 1, 0,25], which TOML takes for five numbers:
// some commas have a space after them, and the others join two numbers and no more.
func (b *builder) hasDecimalCommas(list *unstable.Node) bool {
	var tight, loose, wasTight bool
	end := uint32(0)
	for items := list.Children(); items.Next(); {
		n := items.Node()
		isTight := end > 0 && n.Raw.Offset == end+1
		if n.Kind != unstable.Integer || isTight && wasTight {
			return false
		}
		tight, loose = tight || isTight, loose || end > 0 && !isTight
		end, wasTight = n.Raw.Offset+n.Raw.Length, isTight
	}
	return tight && loose
}
