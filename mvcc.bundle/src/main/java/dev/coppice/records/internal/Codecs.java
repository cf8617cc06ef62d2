package dev.coppice.records.internal;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Builds the codecs for one class and every type that it mentions, so that a type that cannot be stored is found at once. */
public final class Codecs {
    private final Map<Class<?>, Conversion<?, ?>> conversions = new HashMap<>();
    private final Map<DeclaredType, ObjectCodec> objects = new HashMap<>();

    private Codecs(List<? extends Conversion<?, ?>> given) {
        for (Conversion<?, ?> conversion : given) {
            if (conversions.put(Scalars.boxed(conversion.type()), conversion) != null) {
                throw new IllegalArgumentException(
                        "there are two converters for " + conversion.type().getName());
            }
        }
    }

    /** Throws {@link IllegalArgumentException} if the class cannot be stored as the attributes of a node. */
    public static NodeCodec forNodes(Class<?> type, List<? extends Conversion<?, ?>> conversions) {
        Codecs codecs = new Codecs(conversions);
        Conversion<?, ?> conversion = codecs.conversions.get(type);
        Class<?> stored = conversion == null ? type : conversion.storedAs();
        if (!stored.isRecord() && !DtoStructure.resembles(stored)) {
            throw new IllegalArgumentException(
                    stored.getName()
                            + " is neither a record nor a DTO, which has public fields and a public constructor without parameters");
        }
        return new NodeCodec(codecs.codecOf(DeclaredType.of(type), type.getSimpleName()));
    }

    /** The place, such as {@code Order.lines}, is where the type is mentioned. */
    private Codec codecOf(DeclaredType type, String place) {
        Conversion<?, ?> conversion = conversions.get(Scalars.boxed(type.raw()));
        return conversion == null
                ? builtIn(type, place)
                : conversion.over(builtIn(DeclaredType.of(conversion.storedAs()), place));
    }

    private Codec builtIn(DeclaredType type, String place) {
        Class<?> raw = type.raw();
        if (raw == Object.class) {
            return new UntypedCodec();
        }
        if (raw.isRecord() || DtoStructure.resembles(raw)) {
            return objects.containsKey(type) ? objects.get(type) : newObjectCodec(type, place);
        }
        return Scalars.codecOf(raw)
                .or(() -> OptionalKind.of(type).map(kind -> kind.asList(type, codecOf(kind.contentType(type), place))))
                .or(() -> SequenceCodec.assemblerOf(type)
                        .map(assembler -> new SequenceCodec(type, codecOf(type.argument(0), place), assembler)))
                .or(() -> MapCodec.factoryOf(type)
                        .map(factory -> new MapCodec(
                                type, codecOf(type.argument(0), place), codecOf(type.argument(1), place), factory)))
                .orElseThrow(() -> new IllegalArgumentException(
                        place + " cannot be stored: " + type + " needs a converter, given to Mapping.of"));
    }

    private Codec newObjectCodec(DeclaredType type, String place) {
        Structure structure = structureOf(type, place);
        ObjectCodec codec = new ObjectCodec(type, structure);
        objects.put(type, codec);
        List<ObjectCodec.Slot> slots = new ArrayList<>();
        for (Structure.Member member : structure.members()) {
            Optional<OptionalKind> optional = OptionalKind.of(member.type())
                    .filter(kind -> !conversions.containsKey(member.type().raw()));
            DeclaredType content =
                    optional.map(kind -> kind.contentType(member.type())).orElse(member.type());
            Codec contentCodec = codecOf(content, type.raw().getSimpleName() + "." + member.name());
            slots.add(new ObjectCodec.Slot(member, optional.orElse(null), content, contentCodec));
        }
        codec.link(slots);
        return codec;
    }

    private static Structure structureOf(DeclaredType type, String place) {
        // As in: record Nest<T>(Nest<List<T>> inner) {}
        if (type.depth() > ObjectCodec.MAX_DEPTH) {
            throw new IllegalArgumentException(place + " cannot be stored: its type arguments grow without end");
        }
        try {
            return type.raw().isRecord() ? new RecordStructure(type) : new DtoStructure(type);
        } catch (IllegalArgumentException unfit) {
            throw new IllegalArgumentException(type + " cannot be stored: " + unfit.getMessage(), unfit);
        } catch (ReflectiveOperationException failure) {
            throw new IllegalArgumentException(type + " cannot be stored: creating one failed", failure);
        }
    }
}
