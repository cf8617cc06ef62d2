package dev.coppice.itest;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds modules and packages to the directions that docs/architecture.md draws. */
class LayersTest {
    private static final String TOP = "dev.coppice.";

    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .withImportOption(location -> !location.contains("/itest/")
                    && !location.contains("/example/")
                    && !location.contains("-tests.jar"))
            .importPackages("dev.coppice");

    /** What each top-level package may use, besides {@code support}. */
    @ParameterizedTest
    @CsvSource(delimiter = ':', textBlock = """
            support  :
            cycle    :
            prefetch :
            item     :
            metadata :
            lock     :
            storage  : store cycle prefetch
            records  : store
            store    : storage records lock cycle prefetch item
            disk     : storage store cycle prefetch
            transfer : store
            query    : store records metadata prefetch
            cluster  : storage store lock metadata prefetch
            embed    : store storage lock cycle prefetch metadata query disk cluster
            shell    : store storage lock cycle prefetch metadata query transfer
            monitor  : shell store
            console  : shell store lock prefetch query transfer
            launcher : shell store
            """)
    void aModuleUsesOnlyThoseBelowIt(String module, String mayUse) {
        Set<String> allowed = new HashSet<>(List.of("support", module));
        allowed.addAll(mayUse == null ? List.of() : List.of(mayUse.split(" ")));
        List<JavaClass> classes =
                PRODUCT.stream().filter(type -> moduleOf(type).equals(module)).toList();

        assertThat(classes).isNotEmpty();
        assertThat(classes.stream().flatMap(type -> type.getDirectDependenciesFromSelf().stream()))
                .filteredOn(use -> use.getTargetClass().getPackageName().startsWith(TOP)
                        && !allowed.contains(moduleOf(use.getTargetClass())))
                .map(use -> use.getOriginClass().getName() + " uses "
                        + use.getTargetClass().getName())
                .isEmpty();
    }

    /** Each list starts at the bottom. A dot stands for the engine's own package. */
    @ParameterizedTest
    @CsvSource(delimiter = ':', textBlock = """
            store : keys codec backup versions lifecycle hooks commit view transaction maintenance . component
            query : script catalog index plan compile edit .
            disk  : io folder log table run merge memtable format1 .
            cluster : database locks storage .
            """)
    void aPackageOfAnEngineUsesOnlyThoseBeforeIt(String module, String order) {
        String engine = TOP + module + ".internal";
        List<String> packages = Stream.of(order.split(" "))
                .map(name -> name.equals(".") ? engine : engine + "." + name)
                .toList();

        assertThat(PRODUCT.stream()
                        .map(JavaClass::getPackageName)
                        .filter(name -> name.startsWith(engine))
                        .distinct())
                .containsExactlyInAnyOrderElementsOf(packages);
        for (int i = 0; i < packages.size() - 1; i++) {
            noClasses()
                    .that()
                    .resideInAPackage(packages.get(i))
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(packages.subList(i + 1, packages.size()).toArray(String[]::new))
                    .check(PRODUCT);
        }
    }

    @Test
    void noInternalPackagesUseEachOtherInACycle() {
        slices().matching("dev.coppice.(**)")
                .that(DescribedPredicate.describe(
                        "are internal", slice -> slice.getNamePart(1).contains("internal")))
                .should()
                .beFreeOfCycles()
                .check(PRODUCT);
    }

    @ParameterizedTest
    @ValueSource(strings = {"store", "lock", "query", "metadata", "prefetch", "cycle"})
    void noClassReachesThroughTheFieldsOfAnother(String module) {
        assertThat(PRODUCT.stream()
                        .filter(type -> moduleOf(type).equals(module))
                        .flatMap(type -> type.getFieldAccessesFromSelf().stream())
                        .filter(access ->
                                access.getTargetOwner().getPackageName().startsWith(TOP))
                        .filter(access ->
                                !outermost(access.getOriginOwner()).equals(outermost(access.getTargetOwner())))
                        .filter(access -> access.getTarget().resolveMember().stream()
                                .anyMatch(field -> !field.getModifiers().contains(JavaModifier.STATIC))))
                .isEmpty();
    }

    private static String moduleOf(JavaClass type) {
        return type.getPackageName().substring(TOP.length()).split("\\.", 2)[0];
    }

    private static String outermost(JavaClass type) {
        return type.getName().split("\\$", 2)[0];
    }
}
