package kernel

// TileRow is the number of signals that a filter runs side by side: enough vectors to hide the latency of
// its recursion.
const TileRow = 4 * Lanes

// A Section is the second-order section (1 + B1/z + B2/z²) / (1 + A1/z + A2/z²).
type Section struct{ B1, B2, A1, A2 float32 }

// SectionState is a second-order section's memory for TileRow signals: w[n-1] and w[n-2] of direct form II.
type SectionState [2][TileRow]float32

// Filter runs second-order sections in series, in place, on TileRow signals whose frames are stride apart.
// Each has one of the states.
func (isa ISA) Filter(rows []float32, frames, stride int, sections []Section, states []SectionState) {
	rows = mustHold(rows, (frames-1)*stride+TileRow)
	states = states[:len(sections)]
	for i := range sections {
		isa.kernels().section(rows, frames, stride, &sections[i], &states[i])
	}
}

// sectionGo runs one second-order section in direct form II. In that form only one multiply-add lies between w[n-1] and
// w[n], which is what bounds a recursive filter's speed.
func sectionGo(rows []float32, frames, stride int, s *Section, state *SectionState) {
	b1, b2, a1, a2 := s.B1, s.B2, s.A1, s.A2
	for f := range frames {
		row := (*[TileRow]float32)(rows[f*stride:])
		for i := range row {
			w1, w2 := state[0][i], state[1][i]
			w := row[i] + subnormalGuard - a2*w2 - a1*w1
			row[i] = b2*w2 + b1*w1 + w
			state[0][i], state[1][i] = w, w1
		}
	}
}
