package group

import "math/rand/v2"

// CarrierErrors holds the frequency error of every oscillator of a station, as it
// shows on the line. A station sends and receives with the same oscillators.
type CarrierErrors struct {
	seed       uint64
	nodeHz     map[string]float64
	channelsHz []float64
}

// carrierAccuracy returns the relative error that G.225 §1 allows a carrier.
func carrierAccuracy(k Kind, carrierHz float64) float64 {
	switch {
	case k == KindChannel:
		return 1e-6
	case k <= KindSupergroup:
		return 1e-7
	case carrierHz <= 17e6: // the carriers of the 12 MHz system
		return 5e-8
	default:
		return 1e-8
	}
}

// NewCarrierErrors draws an error for each oscillator, evenly within a sixth of what
// G.225 allows: a design value that keeps every reference circuit within 2 Hz from end
// to end. Each station that a line passes through on its way to this one adds the
// errors of two oscillators for every rank from its own upward.
func NewCarrierErrors(plan *Plan, seed uint64, through ...Kind) CarrierErrors {
	const shareOfLimit, channelCarrierHz = 1.0 / 6, 84e3
	random := rand.New(rand.NewPCG(seed, 2))
	draw := func(k Kind, carrierHz float64) float64 {
		oscillators := 1
		for _, station := range through {
			if station <= k {
				oscillators += 2
			}
		}
		var sum float64
		for range oscillators {
			sum += 2*random.Float64() - 1
		}
		return sum * shareOfLimit * carrierAccuracy(k, carrierHz) * carrierHz
	}
	e := CarrierErrors{seed, map[string]float64{}, make([]float64, len(plan.Channels()))}
	walkNodes(plan, func(node, parent Node) {
		errorHz := e.nodeHz[parent.Name]
		for _, carrierHz := range node.CarriersHz {
			errorHz += draw(node.Kind, carrierHz)
		}
		e.nodeHz[node.Name] = errorHz
		for n := node.FirstChannel; n <= node.LastChannel; n++ {
			e.channelsHz[n-1] = errorHz
		}
	})
	for i := range e.channelsHz {
		e.channelsHz[i] += draw(KindChannel, channelCarrierHz)
	}
	return e
}

func (e CarrierErrors) channelHz(number int) float64 {
	if number > len(e.channelsHz) {
		return 0
	}
	return e.channelsHz[number-1]
}

// walkNodes visits every node below the root with its parent, parents first.
func walkNodes(plan *Plan, visit func(node, parent Node)) {
	nodes := plan.Nodes()
	ancestors := []Node{nodes[0]}
	for _, node := range nodes[1:] {
		for ancestors[len(ancestors)-1].LastChannel < node.FirstChannel {
			ancestors = ancestors[:len(ancestors)-1]
		}
		visit(node, ancestors[len(ancestors)-1])
		ancestors = append(ancestors, node)
	}
}
