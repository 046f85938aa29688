package level

import (
	"math"
	"sort"
)

// A Weighting is a noise meter's gain in decibels against frequency.
type Weighting func(frequencyHz float64) (gainDB float64)

// A curvePoint is the gain of a weighting at one frequency.
type curvePoint struct{ hz, db float64 }

// psophometer is Table 4/G.223, and the 6 kHz figure of its note.
var psophometer = [...]curvePoint{
	{hz: 16.66, db: -85}, {hz: 50, db: -63}, {hz: 100, db: -41}, {hz: 150, db: -29},
	{hz: 200, db: -21}, {hz: 250, db: -15}, {hz: 300, db: -10.6}, {hz: 350, db: -8.5},
	{hz: 400, db: -6.3}, {hz: 450, db: -4.7}, {hz: 500, db: -3.6}, {hz: 550, db: -2.7},
	{hz: 600, db: -2}, {hz: 650, db: -1.4}, {hz: 700, db: -0.9}, {hz: 750, db: -0.4},
	{hz: 800, db: 0}, {hz: 850, db: 0.3}, {hz: 900, db: 0.6}, {hz: 950, db: 0.9},
	{hz: 1000, db: 1}, {hz: 1050, db: 0.9}, {hz: 1100, db: 0.6}, {hz: 1150, db: 0.3},
	{hz: 1200, db: 0}, {hz: 1250, db: -0.2}, {hz: 1300, db: -0.4}, {hz: 1350, db: -0.65},
	{hz: 1400, db: -0.87}, {hz: 1450, db: -1.1}, {hz: 1500, db: -1.3}, {hz: 1550, db: -1.49},
	{hz: 1600, db: -1.68}, {hz: 1650, db: -1.86}, {hz: 1700, db: -2.04}, {hz: 1750, db: -2.22},
	{hz: 1800, db: -2.39}, {hz: 1850, db: -2.56}, {hz: 1900, db: -2.71}, {hz: 1950, db: -2.86},
	{hz: 2000, db: -3}, {hz: 2050, db: -3.12}, {hz: 2100, db: -3.24}, {hz: 2150, db: -3.36},
	{hz: 2200, db: -3.48}, {hz: 2250, db: -3.6}, {hz: 2300, db: -3.72}, {hz: 2350, db: -3.84},
	{hz: 2400, db: -3.96}, {hz: 2450, db: -4.08}, {hz: 2500, db: -4.2}, {hz: 2550, db: -4.33},
	{hz: 2600, db: -4.46}, {hz: 2650, db: -4.59}, {hz: 2700, db: -4.73}, {hz: 2750, db: -4.87},
	{hz: 2800, db: -5.01}, {hz: 2850, db: -5.15}, {hz: 2900, db: -5.3}, {hz: 2950, db: -5.45},
	{hz: 3000, db: -5.6}, {hz: 3100, db: -6}, {hz: 3200, db: -6.5}, {hz: 3300, db: -7.05},
	{hz: 3400, db: -7.7}, {hz: 3500, db: -8.5}, {hz: 3600, db: -9.5}, {hz: 3700, db: -10.7},
	{hz: 3800, db: -12}, {hz: 3900, db: -13.4}, {hz: 4000, db: -15}, {hz: 4100, db: -16.8},
	{hz: 4200, db: -18.7}, {hz: 4300, db: -20.7}, {hz: 4400, db: -22.8}, {hz: 4500, db: -25},
	{hz: 4600, db: -27.2}, {hz: 4700, db: -29.4}, {hz: 4800, db: -31.6}, {hz: 4900, db: -33.8},
	{hz: 5000, db: -36}, {hz: 6000, db: -43},
}

// cMessage is the C-message curve of O.41.
var cMessage = [...]curvePoint{
	{hz: 60, db: -55.7}, {hz: 100, db: -42.5}, {hz: 200, db: -25.1}, {hz: 300, db: -16.3},
	{hz: 400, db: -11.2}, {hz: 500, db: -7.7}, {hz: 600, db: -5}, {hz: 700, db: -2.8},
	{hz: 800, db: -1.3}, {hz: 900, db: -0.3}, {hz: 1000, db: 0}, {hz: 1200, db: -0.4},
	{hz: 1300, db: -0.7}, {hz: 1500, db: -1.2}, {hz: 1800, db: -1.3}, {hz: 2000, db: -1.1},
	{hz: 2500, db: -1.1}, {hz: 2800, db: -2}, {hz: 3000, db: -3}, {hz: 3300, db: -5.1},
	{hz: 3500, db: -7.1}, {hz: 4000, db: -14.6}, {hz: 4500, db: -22.3}, {hz: 5000, db: -28.7},
}

// Psophometric is the weighting of Table 4/G.223, 0 dB at 800 Hz.
func Psophometric(frequencyHz float64) float64 { return interpolate(psophometer[:], frequencyHz) }

// CMessage is the North American weighting, 0 dB at 1000 Hz.
func CMessage(frequencyHz float64) float64 { return interpolate(cMessage[:], frequencyHz) }

// Flat weights every frequency alike.
func Flat(float64) float64 { return 0 }

// interpolate returns the gain of a curve, whose points rise in frequency. It joins them by straight lines on a
// logarithmic frequency axis, and holds the end values beyond them.
func interpolate(curve []curvePoint, hz float64) float64 {
	i := sort.Search(len(curve), func(i int) bool { return curve[i].hz >= hz })
	if i == 0 {
		return curve[0].db
	}
	below := curve[i-1]
	if i == len(curve) {
		return below.db
	}
	above := curve[i]
	return below.db + (above.db-below.db)*math.Log(hz/below.hz)/math.Log(above.hz/below.hz)
}
