package command

import (
	"bytes"
	"io"
	"sync"
)

// readAheadBytes bounds the block that a program may write before it reads any of the answer.
const readAheadBytes = 32 << 20

// A readAhead drains a stream before its data is asked for. Without it, a block larger than
// the system's pipes would leave both programs waiting to write.
type readAhead struct {
	changed *sync.Cond
	data    bytes.Buffer
	err     error // what follows the data
}

func newReadAhead(source io.Reader) *readAhead {
	r := &readAhead{changed: sync.NewCond(new(sync.Mutex))}
	go func() {
		for chunk := make([]byte, 1<<15); ; {
			if n, err := source.Read(chunk); !r.add(chunk[:n], err) {
				return
			}
		}
	}()
	return r
}

// add waits for room, and reports whether more is wanted.
func (r *readAhead) add(chunk []byte, err error) bool {
	r.changed.L.Lock()
	defer r.changed.L.Unlock()
	for r.data.Len() >= readAheadBytes {
		r.changed.Wait()
	}
	if r.err == nil {
		r.data.Write(chunk)
		r.err = err
	}
	r.changed.Broadcast()
	return r.err == nil
}

func (r *readAhead) Read(dst []byte) (int, error) {
	r.changed.L.Lock()
	defer r.changed.L.Unlock()
	for r.data.Len() == 0 {
		if r.err != nil {
			return 0, r.err
		}
		r.changed.Wait()
	}
	r.changed.Broadcast()
	return r.data.Read(dst)
}

// stop ends the stream at once, even if its source has stalled.
func (r *readAhead) stop() {
	r.changed.L.Lock()
	defer r.changed.L.Unlock()
	r.data.Reset()
	r.err = io.EOF
	r.changed.Broadcast()
}
