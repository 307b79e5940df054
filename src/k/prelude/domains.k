// The two bundles that most definitions import.

module DOMAINS-SYNTAX
  imports BOOL-SYNTAX
  imports ID-SYNTAX
  imports SORT-K
  imports STRING-SYNTAX
  imports UNSIGNED-INT-SYNTAX
endmodule

module DOMAINS
  imports BASIC-K
  imports BOOL
  imports DOMAINS-SYNTAX
  imports ID
  imports INT
  imports K-EQUAL
  imports K-IO
  imports LIST
  imports MAP
  imports SET
  imports STRING
endmodule
