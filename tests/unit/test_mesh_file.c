/* Mesh files as people write them. */
#include "harness.h"
#include "mesh/nodefile.h"

static LaminaNodeList Parse(const char text[], char message[LAMINA_MESSAGE_SIZE])
{
  LaminaNodeList list = {0};
  char *copy;

  OK(PetscStrallocpy(text, &copy));
  OK(LaminaNodeFileParse(copy, &list, message));
  OK(PetscFree(copy));
  return list;
}

TEST(every_spelling_gives_the_same_nodes)
{
  static const char *const texts[] = {
      "-1\n1e-8\n0.25\n1",
      "\n  -1.0  \n\n\t+.1E-7\n2.5e-1\n1.\n\n",
      "-1d0\n1d-8\n0.25D+00\n1.0d0\n",
      "\u22121\n1e\u22128\n0,25\n1\n",
      "# nodes\n-1 # left\n% more\n1e-8 ! thin\n// and\n0.25\n1\n# end",
      "Mesh for x in the pipe, run 3\nnodes\n-1\n1e-8\n0.25\n1\n",
      "x\n\"-1\"\n'1e-8'\n\u201C0,25\u201D\n=\"1\"\n",
      "x\n-1;\n0,00000001;\n;\n0,25;\n1;\n",
      "x,\n-1,\n1e-8,\n0.25,\n1,\n",
      "x,u,ux\n-1,0,inf\n1e-08,2,\n0.25,nan,3\n1,0,0\n",
      "sep=;\nResults;;\ni;X [m];u\n;m;K\n0;-1;5,5\n1;1,0E-08;1\n;;\n2;0,25;2\n3;1;3\n",
      "\"note\",\"x\"\n\"a, \"\"b\"\", #c\",\"-1,0\"\nit's,\"1e-8\"\n,\"0,25\"\nd,1\n",
      "i\tname\tx\n0\tleft end\t-1\n1\t\t1e-8\n2\t\t0.25\n3\t\t1\n",
      "# i   x (m)   u\n# written on Monday\n 0  -1  7\n 1  1e-8  7\n 2 \t0.25  7\n 3  1  7\n",
      "u, x\n# the x column is in metres\n5, -1\n5, 1e-8\n5, 0.25\n5, 1\n",
      "| x | u |\n|---|---|\n| -1 | 0 |\n| 1e-8 | 0 |\n| 0.25 | 0 |\n| 1 | 0 |\n"};
  const PetscReal nodes[] = {-1, 1e-8, 0.25, 1};
  char message[LAMINA_MESSAGE_SIZE];

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(texts); i++) {
    LaminaNodeList list = Parse(texts[i], message);

    if (list.count != 4) fail_msg("%s\n%s", texts[i], message);
    assert_memory_equal(list.x, nodes, sizeof(nodes));
    OK(PetscFree(list.x));
  }
}

TEST(what_is_wrong_or_ambiguous_is_refused_with_its_line)
{
  static const char *const cases[][2] = {
      {"", "no node"},
      {"x\n0\n", "only one node"},
      {"0\n0.5\n\n0.5\n1\n", "line 4: the node 0.5 is repeated from line 2"},
      {"0\n0.7\n0.5\n1\n", "line 3: the nodes are not sorted: 0.5 follows 0.7"},
      {"0\nO.5\n1\n", "line 2: 'O.5' is not a finite number"},
      {"0\nnan\n1\n", "line 2"},
      {"0\n1e999\n", "line 2"},
      {"0\n0x1p-2\n1\n", "line 2"},
      {"0\n25%\n100\n", "line 2"},
      {"0\n#N/A\n1\n", "line 2"},
      {"0\n1 000\n2000\n", "line 2"},
      {"0\n0.5\n1,000\n2000\n", "line 3: '1,000' has a decimal ','"},
      {"0 0.5 1\n", "one node on each line"},
      {"0.0,1.0\n1.0,2.0\n", "name a column x"},
      {"t;u\n0;1\n1;2\n", "name a column x"},
      {"x,u\n0,1\n0,5,2\n1,0\n", "line 3: '0,5,2' does not fit the 2 columns"},
      {"i x u\n0 0 1\n0.5 0.7\n2 1 1\n", "line 3"},
      {"x,u\n0,1\n,2\n1,0\n", "line 3: the column x is empty"},
      {"x,X\n0,0\n1,1\n", "two columns x"}};
  char message[LAMINA_MESSAGE_SIZE];

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    LaminaNodeList list = Parse(cases[i][0], message);

    if (list.count || !strstr(message, cases[i][1])) fail_msg("%s\n%s", cases[i][0], message);
    OK(PetscFree(list.x));
  }
}

TEST_MAIN(cmocka_unit_test(every_spelling_gives_the_same_nodes),
          cmocka_unit_test(what_is_wrong_or_ambiguous_is_refused_with_its_line))
