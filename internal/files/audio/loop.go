package audio

// A Loop plays its samples again and again, or silence if it has none.
type Loop struct {
	Samples []float32
	At      int // the index of the next to play
}

// Fill writes the next len(dst) samples.
func (l *Loop) Fill(dst []float32) {
	if len(l.Samples) == 0 {
		clear(dst)
		return
	}
	for len(dst) > 0 {
		n := copy(dst, l.Samples[l.At:])
		dst = dst[n:]
		l.At = (l.At + n) % len(l.Samples)
	}
}

// Read is Fill in the form of [Reader.Read]. It never fails and never ends.
func (l *Loop) Read(dst []float32) (int, error) {
	l.Fill(dst)
	return len(dst), nil
}
