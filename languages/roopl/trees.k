// The library's binary search tree. A value that is there already goes to the right.

module ROOPL-TREES
  imports ROOPL-LOOKUP
  imports private ROOPL-LIBRARY-NAMES

  rule library(TreeFork) =>
    class TreeFork
      TreeFork left
      TreeFork right
      TreeFork parent
      int value

      // These fill fields that are still 0. References are copied.
      method setValue(int v)
        value ^= v

      method setLeftChild(TreeFork other)
        copy TreeFork other left

      method setRightChild(TreeFork other)
        copy TreeFork other right

      method setParent(TreeFork other)
        copy TreeFork other parent

      method constructor(int v, TreeFork smaller, TreeFork larger, TreeFork above)
        call setValue(v) call setLeftChild(smaller) call setRightChild(larger) call setParent(above)

      // Moves `leaf` to where a search for v ends. Backwards, it takes out the last fork on that search.
      method insertNode(TreeFork leaf, int v)
        if v < value then call hangFrom(left, leaf, v) else call hangFrom(right, leaf, v) fi v < value

      method hangFrom(TreeFork child, TreeFork leaf, int v)
        if child != nil || leaf != nil then
          if child = nil then
            copy TreeFork this leaf.parent
            leaf <=> child
          else
            call child::insertNode(leaf, v)
          fi v < child.value && child.left = nil || v >= child.value && child.right = nil
        fi child != nil

      method getSum(int total)
        if left != nil then call left::getSum(total) fi left != nil
        total += value
        if right != nil then call right::getSum(total) fi right != nil

      method pretty(.Parameters)
        print("Node (") show(value)
        print(",") call printChild(left)
        print(",") call printChild(right)
        print(")")

      method printChild(TreeFork child)
        if child != nil then call child::pretty(.Exps) else print("nil") fi child != nil

  // `add` makes a leaf, so `remove` can take only a leaf, such as the latest.
  rule library(Tree) =>
    class Tree
      TreeFork root

      method add(int v)
        local TreeFork leaf = nil
          new TreeFork leaf
          call leaf::setValue(v)
          call insertNode(leaf, v)
        delocal TreeFork leaf = nil

      method remove(int v)
        uncall add(v)

      method insertNode(TreeFork leaf, int v)
        if root != nil || leaf != nil then
          if root = nil then
            leaf <=> root
          else
            call root::insertNode(leaf, v)
          fi v < root.value && root.left = nil || v >= root.value && root.right = nil
        fi root != nil

      method contains(int v, int flag)
        call searchUnder(root, v, flag)

      method searchUnder(TreeFork fork, int v, int flag)
        if fork != nil then
          flag ^= v = fork.value
          if v < fork.value then call searchUnder(fork.left, v, flag) fi v < fork.value
          if v > fork.value then call searchUnder(fork.right, v, flag) fi v > fork.value
        fi fork != nil

      method sum(int total)
        if root != nil then call root::getSum(total) fi root != nil

      method size(int count)
        local int forks = 0
          call countUnder(root, forks)
          count ^= forks
          uncall countUnder(root, forks)
        delocal int forks = 0

      method countUnder(TreeFork fork, int forks)
        if fork != nil then
          forks += 1
          call countUnder(fork.left, forks)
          call countUnder(fork.right, forks)
        fi fork != nil

      method pretty(.Parameters)
        print("Tree (")
        if root != nil then call root::pretty(.Exps) fi root != nil
        print(")")

  rule library(BinaryTree) => class BinaryTree inherits Tree .Fields .Methods
endmodule
