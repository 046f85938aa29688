package source

// Matches reports whether head begins with signature, in which ? stands for any byte.
func Matches(head []byte, signature string) bool {
	if len(head) < len(signature) {
		return false
	}
	for i := range len(signature) {
		if signature[i] != '?' && signature[i] != head[i] {
			return false
		}
	}
	return true
}

// MatchesAny reports whether head begins with one of the signatures, in which ? stands for any byte.
func MatchesAny(head []byte, signatures ...string) bool {
	for _, signature := range signatures {
		if Matches(head, signature) {
			return true
		}
	}
	return false
}
