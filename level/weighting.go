package level

import (
	"math"
	"sort"
)

// A Weighting is a noise meter's gain in decibels against frequency.
type Weighting func(frequencyHz float64) (gainDB float64)

type weight struct{ hz, db float64 }

// psophometer is Table 4/G.223, and the 6 kHz figure of its note.
var psophometer = [...]weight{
	{16.66, -85}, {50, -63}, {100, -41}, {150, -29}, {200, -21}, {250, -15}, {300, -10.6},
	{350, -8.5}, {400, -6.3}, {450, -4.7}, {500, -3.6}, {550, -2.7}, {600, -2}, {650, -1.4},
	{700, -0.9}, {750, -0.4}, {800, 0}, {850, 0.3}, {900, 0.6}, {950, 0.9}, {1000, 1},
	{1050, 0.9}, {1100, 0.6}, {1150, 0.3}, {1200, 0}, {1250, -0.2}, {1300, -0.4},
	{1350, -0.65}, {1400, -0.87}, {1450, -1.1}, {1500, -1.3}, {1550, -1.49}, {1600, -1.68},
	{1650, -1.86}, {1700, -2.04}, {1750, -2.22}, {1800, -2.39}, {1850, -2.56}, {1900, -2.71},
	{1950, -2.86}, {2000, -3}, {2050, -3.12}, {2100, -3.24}, {2150, -3.36}, {2200, -3.48},
	{2250, -3.6}, {2300, -3.72}, {2350, -3.84}, {2400, -3.96}, {2450, -4.08}, {2500, -4.2},
	{2550, -4.33}, {2600, -4.46}, {2650, -4.59}, {2700, -4.73}, {2750, -4.87}, {2800, -5.01},
	{2850, -5.15}, {2900, -5.3}, {2950, -5.45}, {3000, -5.6}, {3100, -6}, {3200, -6.5},
	{3300, -7.05}, {3400, -7.7}, {3500, -8.5}, {3600, -9.5}, {3700, -10.7}, {3800, -12},
	{3900, -13.4}, {4000, -15}, {4100, -16.8}, {4200, -18.7}, {4300, -20.7}, {4400, -22.8},
	{4500, -25}, {4600, -27.2}, {4700, -29.4}, {4800, -31.6}, {4900, -33.8}, {5000, -36},
	{6000, -43},
}

// cMessage is the C-message curve of O.41.
var cMessage = [...]weight{
	{60, -55.7}, {100, -42.5}, {200, -25.1}, {300, -16.3}, {400, -11.2}, {500, -7.7},
	{600, -5}, {700, -2.8}, {800, -1.3}, {900, -0.3}, {1000, 0}, {1200, -0.4}, {1300, -0.7},
	{1500, -1.2}, {1800, -1.3}, {2000, -1.1}, {2500, -1.1}, {2800, -2}, {3000, -3},
	{3300, -5.1}, {3500, -7.1}, {4000, -14.6}, {4500, -22.3}, {5000, -28.7},
}

// Psophometric is the weighting of Table 4/G.223, 0 dB at 800 Hz.
func Psophometric(frequencyHz float64) float64 { return interpolate(psophometer[:], frequencyHz) }

// CMessage is the North American weighting, 0 dB at 1000 Hz.
func CMessage(frequencyHz float64) float64 { return interpolate(cMessage[:], frequencyHz) }

// Flat weights every frequency alike.
func Flat(float64) float64 { return 0 }

// interpolate joins the points by straight lines on a logarithmic frequency
// axis, and holds the end values beyond them.
func interpolate(curve []weight, hz float64) float64 {
	i := sort.Search(len(curve), func(i int) bool { return curve[i].hz >= hz })
	switch i {
	case 0:
		return curve[0].db
	case len(curve):
		return curve[i-1].db
	}
	lo, hi := curve[i-1], curve[i]
	return lo.db + (hi.db-lo.db)*math.Log(hz/lo.hz)/math.Log(hi.hz/lo.hz)
}
