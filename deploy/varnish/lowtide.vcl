vcl 4.1;

# A Varnish for `lowtide agent --warm http://127.0.0.1:6081 --purge`. Set the backend.

backend default {
    .host = "origin.example.com";
    .port = "80";
}

acl agent {
    "127.0.0.1";
    "::1";
}

sub vcl_recv {
    # Without this, Varnish hands PURGE to the origin and keeps the object.
    if (req.method == "PURGE") {
        # A TLS proxy on this machine makes every user local, but adds to X-Forwarded-For.
        if (client.ip !~ agent || req.http.X-Forwarded-For ~ ",") {
            return (synth(405));
        }
        return (purge);
    }
}

sub vcl_backend_response {
    # What is warmed at night must last through the day, and Varnish's default is two minutes.
    if (bereq.http.User-Agent ~ "^lowtide-agent" && beresp.status == 200
            && !beresp.http.Cache-Control && !beresp.http.Expires) {
        set beresp.ttl = 22h;
    }
}
