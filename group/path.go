package group

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Find returns the channel with a number, such as "487", or a path, such as "9.1.7".
func (p *Plan) Find(numberOrPath string) (Channel, error) {
	text := strings.TrimSpace(numberOrPath)
	if n, err := strconv.Atoi(text); err == nil && 1 <= n && n <= len(p.channels) {
		return p.channels[n-1], nil
	}
	if i := slices.IndexFunc(p.channels, func(c Channel) bool { return c.Path == text }); i >= 0 {
		return p.channels[i], nil
	}
	last := p.channels[len(p.channels)-1]
	return Channel{}, fmt.Errorf("%s has no channel %q: give a number from 1 to %d, or a path from %s to %s",
		p.name, numberOrPath, last.Number, p.channels[0].Path, last.Path)
}

// findNode returns the index of the named node.
func (p *Plan) findNode(name string) (int, error) {
	if i := slices.IndexFunc(p.nodes, func(n Node) bool { return n.Name == name }); i >= 0 {
		return i, nil
	}
	var ranges []string
	for kind := KindGroup; kind < KindLine; kind++ {
		nodes := slices.DeleteFunc(slices.Clone(p.nodes), func(n Node) bool { return n.Kind != kind })
		switch {
		case len(nodes) == 1:
			ranges = append(ranges, nodes[0].Name)
		case len(nodes) > 1:
			ranges = append(ranges, nodes[0].Name+" to "+nodes[len(nodes)-1].Name)
		}
	}
	return 0, fmt.Errorf("the plan has no block %q: it has %s", name, cmp.Or(strings.Join(ranges, ", "), "only channels"))
}

// A blockNamer names the blocks of a tree as a walk enters them.
type blockNamer struct {
	// count holds the latest number of each kind. Those of groups and channels
	// start again in each parent.
	count                 [KindLine + 1]int
	inSupergroup, inGroup bool
}

// enter returns the next name of the kind; for a channel, its path.
func (n *blockNamer) enter(kind Kind) string {
	// A block that begins ends any run of loose groups or channels of lower rank,
	// just as one that ends does.
	n.leave(kind)
	if kind <= KindSupergroup && !n.inSupergroup {
		n.count[KindSupergroup]++
		n.count[KindGroup], n.inSupergroup = 0, true
	}
	if kind <= KindGroup && !n.inGroup {
		n.count[KindGroup]++
		n.count[KindChannel], n.inGroup = 0, true
	}
	if kind != KindGroup && kind != KindSupergroup {
		n.count[kind]++
	}
	switch kind {
	case KindChannel:
		return fmt.Sprintf("%d.%d.%d", n.count[KindSupergroup], n.count[KindGroup], n.count[KindChannel])
	case KindGroup:
		return fmt.Sprintf("%v.%d.%d", kind, n.count[KindSupergroup], n.count[KindGroup])
	case KindLine:
		return kind.String()
	}
	return fmt.Sprintf("%v.%d", kind, n.count[kind])
}

func (n *blockNamer) leave(kind Kind) {
	n.inGroup = n.inGroup && kind < KindGroup
	n.inSupergroup = n.inSupergroup && kind < KindSupergroup
}
