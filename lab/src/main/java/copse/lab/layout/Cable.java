package copse.lab.layout;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import copse.core.value.Bandwidth;
import copse.core.value.Delay;
import java.util.List;
import java.util.Optional;

/**
 * A link between the routers at positions {@code a} and {@code b}.
 *
 * @param delay the one that it was made with; a cable without one is a plain veth pair
 */
public record Cable(
    int index,
    int a,
    String aInterface,
    int b,
    String bInterface,
    long cost,
    Bandwidth capacity,
    Optional<Delay> delay,
    @JsonSetter(nulls = Nulls.AS_EMPTY) List<String> tags,
    @JsonSetter(nulls = Nulls.AS_EMPTY) List<String> risks) {}
