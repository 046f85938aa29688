package line

import (
	"fmt"
	"slices"
	"strings"

	"github.com/longlines-fdm/longlines/internal/files/spelling"
)

// Systems returns the catalogue: the basic blocks, then the systems by medium and size.
func Systems() (all []System) { return slices.Collect(eachSystem) }

// eachSystem yields the catalogue in order. It builds a medium's systems only when it comes to them.
func eachSystem(yield func(System) bool) {
	for _, entry := range media() {
		for _, system := range entry.systems() {
			system.Medium = entry.medium
			if !yield(system) {
				return
			}
		}
	}
}

// LookupSystem returns the system with a name or an alias, in any letter case.
func LookupSystem(name string) (System, error) {
	var known []string
	for system := range eachSystem {
		isAlias := system.Alias != "" && name == system.Alias
		if isAlias || strings.EqualFold(name, system.Name) {
			return system, nil
		}
		known = append(known, system.Name)
		if system.Alias != "" {
			known = append(known, system.Alias)
		}
	}
	return System{}, fmt.Errorf(
		`no system %.80q: %s. "simulate systems" lists them all, and a file of your own ends in .toml`,
		name, suggestSystems(name, known))
}

// suggestSystems returns advice for a name that is not among the known ones. For the start of a
// name, such as "g343", it lists the names that begin so. Otherwise it gives the nearest in spelling.
func suggestSystems(name string, known []string) string {
	// maxListed keeps the advice to about a line.
	const maxListed = 8

	prefix := strings.ToLower(name) + "-"
	var completions []string
	for _, candidate := range known {
		if strings.HasPrefix(candidate, prefix) {
			completions = append(completions, candidate)
		}
	}

	if len(completions) == 0 {
		return fmt.Sprintf("the nearest is %q", spelling.Nearest(name, known))
	}
	if len(completions) > maxListed {
		completions = append(completions[:maxListed], "…")
	}
	return "choose from " + strings.Join(completions, ", ")
}

// basicBlocks returns the systems that are one basic block, with the terminals joined back to back.
func basicBlocks() []System {
	g211 := System{Recommendation: "G.211", Cable: smallCoax(), Limits: generalLimits()}
	g235 := System{Recommendation: "G.235", Cable: smallCoax(), Limits: generalLimits()}

	blocks := g211.forPlans("group", "supergroup", "mastergroup", "supermastergroup")
	return append(blocks, g235.forPlans("g235-group")...)
}

// forPlans returns a copy of the system for each frequency plan, named after that plan.
func (s System) forPlans(planNames ...string) []System {
	var systems []System
	for _, planName := range planNames {
		s.Name = planName
		s.PlanName = planName
		systems = append(systems, s)
	}
	return systems
}
