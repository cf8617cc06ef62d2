package dev.coppice.itest;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.jar.Attributes;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;

/** Packs a class of these tests as an application's bundle, with one immediate component of Declarative Services. */
final class TestBundle {
    private TestBundle() {}

    /** Writes the jar into a folder. The component and the bundle have the name, and {@code elements} go into its XML. */
    static Path write(Path folder, String name, Class<?> component, String elements) throws IOException {
        Manifest manifest = new Manifest();
        Attributes headers = manifest.getMainAttributes();
        headers.put(Attributes.Name.MANIFEST_VERSION, "1.0");
        headers.putValue("Bundle-ManifestVersion", "2");
        headers.putValue("Bundle-SymbolicName", name);
        headers.putValue("Import-Package", "dev.coppice.store,dev.coppice.query");
        headers.putValue("Service-Component", "component.xml");
        String classFile = component.getName().replace('.', '/') + ".class";
        Path jar = Files.createDirectories(folder).resolve(name + ".jar");
        try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar), manifest);
                InputStream code = component.getResourceAsStream("/" + classFile)) {
            out.putNextEntry(new JarEntry(classFile));
            code.transferTo(out);
            out.putNextEntry(new JarEntry("component.xml"));
            out.write(("<scr:component xmlns:scr='http://www.osgi.org/xmlns/scr/v1.3.0' immediate='true' name='" + name
                            + "'><implementation class='" + component.getName() + "'/>" + elements + "</scr:component>")
                    .getBytes(UTF_8));
        }
        return jar;
    }

    /** The XML of static references that fill the fields {@code store} and {@code queries}. The target may be empty. */
    static String references(String target) {
        String attribute = target.isEmpty() ? "" : " target='" + target + "'";
        return "<reference name='store' field='store' interface='dev.coppice.store.Store'" + attribute + "/>"
                + "<reference name='queries' field='queries' interface='dev.coppice.query.Queries'" + attribute + "/>";
    }
}
