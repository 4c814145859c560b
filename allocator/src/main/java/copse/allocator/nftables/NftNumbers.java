package copse.allocator.nftables;

import copse.netlink.NetlinkRequest;

/** The numbers of nf_tables.h that both reading and writing need. */
final class NftNumbers {
  static final int NEWTABLE = 0;
  static final int GETTABLE = 1;
  static final int DELTABLE = 2;
  static final int NEWCHAIN = 3;
  static final int GETCHAIN = 4;
  static final int DELCHAIN = 5;
  static final int NEWRULE = 6;
  static final int GETRULE = 7;
  static final int DELRULE = 8;
  static final int NEWSET = 9;
  static final int GETSET = 10;
  static final int DELSET = 11;
  static final int NEWSETELEM = 12;
  static final int GETSETELEM = 13;
  static final int DELSETELEM = 14;
  static final int NEWFLOWTABLE = 22;
  static final int GETFLOWTABLE = 23;
  static final int DELFLOWTABLE = 24;

  /** The first attribute of every object is its table's name. */
  static final int TABLE = 1;

  static final int TABLE_FLAGS = 2;
  static final int CHAIN_NAME = 3;
  static final int CHAIN_HOOK = 4;
  static final int CHAIN_POLICY = 5;
  static final int RULE_CHAIN = 2;
  static final int SET_NAME = 2;
  static final int SET_ELEMENTS = 3;
  static final int ELEMENT_KEY = 1;
  static final int ELEMENT_DATA = 2;
  static final int ELEMENT_FLAGS = 3;
  static final int ELEMENT_USERDATA = 6;
  static final int ELEMENT_EXPRESSION = 7;
  static final int INTERVAL_END = 1;
  static final int EXPRESSION_NAME = 1;
  static final int EXPRESSION_DATA = 2;
  static final int LIST_ELEMENT = 1;
  static final int DATA_VALUE = 1;

  static final int SUBSYSTEM = 10;
  static final int HEADER_BYTES = 4;

  static final int ACCEPT = 1;

  private NftNumbers() {}

  static NetlinkRequest request(int type, int flags, TableFamily family, String table) {
    return new NetlinkRequest(SUBSYSTEM << 8 | type, flags, new byte[] {family.number(), 0, 0, 0})
        .text(TABLE, table);
  }
}
