package group

import (
	"errors"
	"fmt"

	"github.com/longlines-fdm/longlines/level"
)

// These bounds lie far beyond any real system, so that a slip in a user's plan is an error
// and not an overflow.
const (
	maxPlanHz       = 1e9
	maxPlanChannels = 100_000
	minPilotLevel   = level.DBm0(-100)
	maxPilotLevel   = level.DBm0(20)
)

// check validates the block's own kind, band and pilots. It does not look into the children.
func (b Block) check() error {
	// Ranges are tested in the positive, here and below, so that NaN fails.
	validBand := 0 <= b.LowHz && b.LowHz < b.HighHz && b.HighHz <= maxPlanHz
	switch {
	case b.Kind < KindChannel || b.Kind > KindLine:
		return fmt.Errorf("%v is not a kind of block", b.Kind)
	case !validBand:
		return fmt.Errorf("band %v must rise from 0 or more to at most %s", b.basicBand(), formatKHz(maxPlanHz))
	case b.Kind == KindChannel && len(b.Children)+len(b.Pilots) > 0:
		return errors.New("a channel can hold neither blocks nor pilots: put them in its parent")
	case b.Kind != KindChannel && len(b.Children) == 0:
		return fmt.Errorf("the %v is empty: give it at least one child", b.Kind)
	}

	for _, pilot := range b.Pilots {
		if err := pilot.check(b.basicBand()); err != nil {
			return err
		}
	}
	return checkPilotRoles(b.Pilots)
}

// check validates the role, frequency and level of a pilot of a block with the given basic band.
func (p BlockPilot) check(basicBand band) error {
	if p.Role < RoleFlat || p.Role > RoleMonitor {
		return fmt.Errorf("pilot at %s: %v is not a role", formatKHz(p.FrequencyHz), p.Role)
	}
	validFrequency := p.FrequencyHz > 0 && basicBand.contains(bandAt(p.FrequencyHz))
	if !validFrequency {
		return fmt.Errorf("pilot at %s must lie in the block's band, %v", formatKHz(p.FrequencyHz), basicBand)
	}
	validLevel := minPilotLevel <= p.Level && p.Level <= maxPilotLevel
	if !validLevel {
		return fmt.Errorf("pilot level %g dBm0 must be from %g to %g", p.Level, minPilotLevel, maxPilotLevel)
	}
	return nil
}

// checkPilotRoles makes sure that a block has at most one flat, one slope and one curvature pilot,
// and none of them without the one before. Each pilot's role must be valid.
func checkPilotRoles(pilots []BlockPilot) error {
	var count [RoleMonitor + 1]int
	for _, pilot := range pilots {
		count[pilot.Role]++
	}
	for role := RoleFlat; role < RoleMonitor; role++ {
		if count[role] > 1 {
			return fmt.Errorf("%d pilots have the role %v: keep one, and make the others monitors", count[role], role)
		}
		if role > RoleFlat && count[role] > count[role-1] {
			return fmt.Errorf("there is a %v pilot but no %v pilot, which its regulator builds on", role, role-1)
		}
	}
	return nil
}

// checkTreeSize makes sure that a tree can be walked in bounded time. Blocks share slices, so a
// small value can describe a vast tree, or one that contains itself. Ranks that fall at every
// step bound its depth, and a count of the leaves bounds its width.
func checkTreeSize(root Block) error {
	leaves := 0
	var walk func(parent Block) error
	walk = func(parent Block) error {
		if len(parent.Children) == 0 {
			leaves++
		}
		if leaves > maxPlanChannels {
			return fmt.Errorf("a plan may have at most %d channels", maxPlanChannels)
		}
		for _, child := range parent.Children {
			if child.Block.Kind >= parent.Kind {
				return fmt.Errorf("a %v cannot hold a %v, only blocks of a lower rank", parent.Kind, child.Block.Kind)
			}
			if err := walk(child.Block); err != nil {
				return err
			}
		}
		return nil
	}
	return walk(root)
}
