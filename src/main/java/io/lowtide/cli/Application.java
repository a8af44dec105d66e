package io.lowtide.cli;

import org.springframework.boot.autoconfigure.AutoConfigurationPackage;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.context.properties.ConfigurationPropertiesScan;

/** The service's Spring application. {@link Server} starts it. */
@SpringBootApplication(
        scanBasePackages = {"io.lowtide.store", "io.lowtide.fleet", "io.lowtide.web"},
        proxyBeanMethods = false)
@ConfigurationPropertiesScan({"io.lowtide.store", "io.lowtide.fleet", "io.lowtide.web"})
@AutoConfigurationPackage(basePackages = "io.lowtide.store")
final class Application {}
