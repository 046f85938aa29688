package command

import (
	"bytes"
	"io"
	"sync"
)

const (
	// readAheadBytes bounds the chunk that a program may write before it reads any of the answer.
	readAheadBytes = 32 << 20
	// sourceReadBytes is how much is asked of the source at once, about what a pipe holds.
	sourceReadBytes = 32 << 10
)

// A readAhead is a bounded buffer that drains a stream before its data is asked for. Without it, a
// chunk larger than the system's pipes would deadlock, with both programs waiting to write.
type readAhead struct {
	mutex   sync.Mutex
	changed *sync.Cond // signals any change to what follows
	data    bytes.Buffer
	err     error // what follows the data
}

// newReadAhead starts to drain a source. It must be stopped.
func newReadAhead(source io.Reader) *readAhead {
	r := &readAhead{}
	r.changed = sync.NewCond(&r.mutex)
	go r.drain(source)
	return r
}

// drain copies a source into the buffer, until it ends or the buffer is stopped.
func (r *readAhead) drain(source io.Reader) {
	chunk := make([]byte, sourceReadBytes)
	for {
		n, err := source.Read(chunk)
		wantsMore := r.add(chunk[:n], err)
		if !wantsMore {
			return
		}
	}
}

// add waits for room, and stores the outcome of one read. It reports whether more is wanted.
func (r *readAhead) add(chunk []byte, readErr error) bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for r.data.Len() >= readAheadBytes {
		r.changed.Wait()
	}
	if r.err != nil {
		return false // It has been stopped.
	}

	r.data.Write(chunk)
	r.err = readErr
	r.changed.Broadcast()
	return readErr == nil
}

// Read waits for data, and returns the source's error only after the last of it.
func (r *readAhead) Read(dst []byte) (int, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for r.data.Len() == 0 {
		if r.err != nil {
			return 0, r.err
		}
		r.changed.Wait()
	}
	r.changed.Broadcast() // There is about to be room.
	return r.data.Read(dst)
}

// stop ends the stream at once, even if its source has stalled.
func (r *readAhead) stop() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.data.Reset()
	r.err = io.EOF
	r.changed.Broadcast()
}
