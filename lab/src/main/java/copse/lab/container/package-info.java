/** Labs whose routers are containers, run by Podman, Docker or containerlab. */
@NullMarked
package copse.lab.container;

import org.jspecify.annotations.NullMarked;
