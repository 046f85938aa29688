package longlines

import (
	"errors"
	"fmt"
	"slices"

	"github.com/longlines-fdm/longlines/internal/engine"
	"github.com/longlines-fdm/longlines/line"
)

// This file finds the stations and repeaters that a tap can name, and cuts the route at one.

// A routePoint is a place along a route.
type routePoint struct {
	link, section int
	// share is the part of that section which lies towards A. It is above 0, and 1 at the section's far end.
	share float64
}

// routeTo returns the links that a signal crosses one way to reach a site, in order from A. It also returns how many
// whole links lie between A and the first of them.
func routeTo(links []Link, model line.Model, site engine.Site, way engine.Way) (part []Link, skipped int, err error) {
	var point routePoint
	if site.IsRepeater {
		point, err = findRepeater(links, model, site.Number)
	} else {
		point, err = findStation(links, site.Number)
	}
	if err != nil {
		return nil, 0, err
	}

	cut := links[point.link]
	if way == engine.AB {
		return slices.Concat(links[:point.link], []Link{cut.before(point)}), 0, nil
	}
	part = links[point.link+1:]
	if rest := cut.after(point); len(rest.Sections) > 0 {
		part = slices.Concat([]Link{rest}, part)
	}
	if len(part) == 0 {
		return nil, 0, fmt.Errorf("repeater %d is at B, where that direction begins: choose one nearer to A", site.Number)
	}
	return part, len(links) - len(part), nil
}

// findStation returns the place of a station, counted from 1 at the nearest to A. The terminals are not stations.
func findStation(links []Link, number int) (routePoint, error) {
	var points []routePoint
	for i, l := range links {
		for _, section := range l.stationSections {
			points = append(points, routePoint{link: i, section: section, share: 1})
		}
		if i < len(links)-1 {
			points = append(points, routePoint{link: i, section: len(l.Sections) - 1, share: 1})
		}
	}

	switch {
	case len(points) == 0:
		return routePoint{}, errors.New("the route has no station between its terminals: " +
			`set route.layout = "reference", or end a section with one, such as station = "group"`)
	case number < 1 || number > len(points):
		return routePoint{}, fmt.Errorf("there is no station %d: use 1 to %d, counted from A", number, len(points))
	default:
		return points[number-1], nil
	}
}

// findRepeater returns the place that lies a number of spans from A.
func findRepeater(links []Link, model line.Model, number int) (routePoint, error) {
	if model != line.Exact {
		return routePoint{}, fmt.Errorf("route.model is %q, which does not run each repeater: use %q, or tap a station",
			model, line.Exact)
	}

	var passed int
	for i, l := range links {
		for j, section := range l.Sections {
			spans := section.System.Repeaters(section.LengthKm)
			spansIn := number - passed
			passed += spans
			if spansIn < 1 || spansIn > spans {
				continue
			}

			point := routePoint{link: i, section: j, share: float64(spansIn) / float64(spans)}
			// Only frogging, which takes its repeaters in pairs, gives that length another number of them.
			if section.System.Repeaters(point.share*section.LengthKm) != spansIn {
				return routePoint{}, fmt.Errorf("repeater %d of %s sends in the other direction's band, "+
					"which no terminal can receive: use repeater %d", number, section.System.Name, number+1)
			}
			return point, nil
		}
	}
	if passed == 0 {
		return routePoint{}, errors.New("the route has no repeaters")
	}
	return routePoint{}, fmt.Errorf("there is no repeater %d: use 1 to %d, counted from A", number, passed)
}

// before returns the part of the link from its end nearer A to a point on it. A station at that point is left out.
func (l Link) before(point routePoint) Link {
	part := l.withStationsAfterSections(0, point.section)
	part.Sections = slices.Clone(l.Sections[:point.section+1])
	last := part.lastSection()
	last.LengthKm *= point.share
	last.Station = false
	return part
}

// after returns the rest of the link, which has no sections if the point is its end. A station at the point is left
// out.
func (l Link) after(point routePoint) Link {
	isWithinSection := point.share < 1
	first := point.section + 1
	if isWithinSection {
		first = point.section
	}

	part := l.withStationsAfterSections(first, len(l.Sections))
	part.Sections = slices.Clone(l.Sections[first:])
	if isWithinSection {
		part.Sections[0].LengthKm *= 1 - point.share
	}
	return part
}

// withStationsAfterSections returns the link with only the stations that end the sections from one index up to, but not
// including, another.
func (l Link) withStationsAfterSections(from, to int) Link {
	part := l
	part.Stations = nil
	part.stationSections = nil
	part.dropped = map[int]map[int]bool{}
	for i, section := range l.stationSections {
		if from <= section && section < to {
			part.dropped[len(part.Stations)] = l.dropped[i]
			part.Stations = append(part.Stations, l.Stations[i])
			part.stationSections = append(part.stationSections, section-from)
		}
	}
	return part
}
