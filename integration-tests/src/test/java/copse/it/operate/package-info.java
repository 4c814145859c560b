/** A day of an operator: files of groups, reloads, certificates and the live page. */
package copse.it.operate;
