package serve

import (
	"crypto/subtle"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

// contentPolicy lets the page load from this server alone, and nobody frame it.
const contentPolicy = "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"

// guard keeps other sites from using the server through the user's browser. A
// name that an attacker has pointed at 127.0.0.1 shows in Host, and a request
// made by another site's page shows in Origin or Sec-Fetch-Site.
//
// A token, if there is one, keeps out the computer's other users: every path must
// start with it. It is no cookie, since those go to every port of a host.
func guard(port int, token string, next http.Handler) http.Handler {
	suffix := ":" + strconv.Itoa(port)
	if port == 80 {
		suffix = ""
	}
	hosts := []string{"127.0.0.1" + suffix, "localhost" + suffix}
	return handler(func(w http.ResponseWriter, r *http.Request) error {
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		if !slices.Contains(hosts, r.Host) {
			return refusal{http.StatusForbidden, "this server answers only at http://" + hosts[0] + "/"}
		}
		if token != "" {
			given, rest, complete := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
			if subtle.ConstantTimeCompare([]byte(given), []byte(token)) != 1 {
				return refusal{http.StatusForbidden, "this address lacks the server's token; open the one that segment serve printed"}
			}
			if !complete {
				http.Redirect(w, r, "/"+token+"/", http.StatusTemporaryRedirect)
				return nil
			}
			r = r.Clone(r.Context())
			r.URL.Path, r.URL.RawPath = "/"+rest, ""
		}
		if foreign(r) {
			return refusal{http.StatusForbidden, "this server answers only its own page, http://" + hosts[0] + "/"}
		}
		next.ServeHTTP(w, r)
		return nil
	})
}

// foreign reports whether another site made the request. A link to the page is allowed.
func foreign(r *http.Request) bool {
	if slices.ContainsFunc(r.Header.Values("Origin"), func(origin string) bool { return origin != "http://"+r.Host }) {
		return true
	}
	site := r.Header.Get("Sec-Fetch-Site")
	return (site == "cross-site" || site == "same-site") && r.URL.Path != "/"
}
