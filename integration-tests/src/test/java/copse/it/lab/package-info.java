/** The commands `copse lab` and `copse demo`, as users call them. */
@NullMarked
package copse.it.lab;

import org.jspecify.annotations.NullMarked;
