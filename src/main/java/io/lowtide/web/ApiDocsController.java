package io.lowtide.web;

import java.io.IOException;
import java.io.InputStream;
import org.springframework.core.io.ClassPathResource;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.yaml.snakeyaml.Yaml;

/** Serves the OpenAPI document, which is written by hand because the bodies are streamed, not bound to classes. */
@RestController
class ApiDocsController {
    @GetMapping("/v3/api-docs")
    Object document() throws IOException {
        try (InputStream in = new ClassPathResource("openapi.yml").getInputStream()) {
            return new Yaml().load(in);
        }
    }
}
