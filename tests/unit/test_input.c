/* Arguments, options files, the option readers, and misspelt names
   ranks: 1 2 */
#include "input/catalog.h"
#include "options/names.h"
#include "scratch.h"

/* The arguments are separated by "|". */
static PetscErrorCode Arguments(const char line[])
{
  char text[1024], *words[32] = {text}, *rest;
  int count = 1;

  snprintf(text, sizeof(text), "%s", line);
  for (char *word = strtok_r(text, "|", &rest); word; word = strtok_r(NULL, "|", &rest))
    words[count++] = word;
  OK(PetscOptionsClear(NULL));
  return LaminaOptionsInsertArguments(PETSC_COMM_WORLD, NULL, count, words);
}

static PetscErrorCode File(const char name[], const char text[])
{
  OK(PetscOptionsClear(NULL));
  return LaminaOptionsInsertFile(PETSC_COMM_WORLD, NULL, ScratchFile(name, text));
}

/* The database in its own, alphabetical, order */
static const char *Database(void)
{
  static char text[1024];
  char **names, **values;
  PetscInt count;

  text[0] = '\0';
  OK(PetscOptionsLeftGet(NULL, &count, &names, &values));
  for (PetscInt i = 0; i < count; i++)
    snprintf(text + strlen(text), sizeof(text) - strlen(text), "%s[%s]", names[i],
             values[i] ? values[i] : "");
  OK(PetscOptionsLeftRestore(NULL, &count, &names, &values));
  return text;
}

#define GIVES(call, expected) (OK(call), assert_string_equal(Database(), expected))

TEST(values_may_start_with_a_minus)
{
  GIVES(Arguments("-source|-exp(x)|-json"), "json[]source[-exp(x)]");
  GIVES(Arguments("-convection|-x|-reaction|-k|-source|-u"), "convection[-x]reaction[-k]source[-u]");
  GIVES(Arguments("-reaction|-eps|-eps|1e-3|-source|-eps"), "eps[1e-3]reaction[-eps]source[-eps]");
  GIVES(Arguments("-left|-ux=1|-right|-eps-k|-top|-k_1"), "left[-ux=1]right[-eps-k]top[-k_1]");
  GIVES(Arguments("-disc_subset_shift|-pi"), "disc_subset_shift[-pi]");
}

TEST(a_missing_value_does_not_swallow_the_next_option)
{
  GIVES(Arguments("-source|-json"), "json[]source[]");
  GIVES(Arguments("-source|-eps|1|-left|-ksp_view"), "eps[1]ksp_view[]left[]source[]");
}

TEST(other_spellings_of_an_option)
{
  GIVES(Arguments("--source|x|-left=ux=0|--mesh-n=4|–eps|−1"), "eps[−1]left[ux=0]mesh_n[4]source[x]");
  GIVES(Arguments("-eps|1|-eps|2|-param|a=1|-param|b=2"), "eps[2]param[a=1,b=2]");
}

TEST(stray_words_are_refused)
{
  REFUSED(Arguments("-source|1|+|x"), "-source: unexpected '+' after the value '1'");
  REFUSED(Arguments("-source|1|-x"), "unexpected '-x'");
  REFUSED(Arguments("-source=1|-|x"), "unexpected '-'");
  REFUSED(Arguments("problem.opts"), "-options_file");
}

TEST(plain_files)
{
  GIVES(File("a", "# note\n\n  -source '1 + x' # note\r\n-left \"-k\"\t-json\n% note\n-top “u = 1”"),
        "json[]left[-k]source[1 + x]top[u = 1]");
  GIVES(File("a", "-source 1 + x\n-eps = 1d-8\n-output='a#b.csv'\n-reaction -x#note"),
        "eps[1d-8]output[a#b.csv]reaction[-x]source[1 + x]");
  GIVES(File("a", "-source \\\n  x -eps 1 \\\n"), "eps[1]source[x]");
  GIVES(File("a", "Boundary layer problem, second try\n-eps 1\n"), "eps[1]");
  GIVES(File("a", "-prefix_push mesh_\n-n 4\n-prefix_pop\n-eps 1"), "eps[1]mesh_n[4]");
  REFUSED(File("a", "-eps 1\n\n-source 'x\n"), "line 3: a quotation is not closed");
  REFUSED(File("a", "-eps 1\nsource x\n"), "line 2: expected an option");
}

TEST(a_setting_without_its_dash_is_no_title)
{
  static const char *const lines[] = {"eps 1e-3",       "iteration simple", "sorce x",
                                      "json",           "rhs exp(x)",       "k = 3",
                                      "disc_type supg", "lamina -eps 1",    "problem sun-cubic"};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(lines); i++) REFUSED(File("a", lines[i]), "line 1");
}

TEST(yaml_files)
{
  GIVES(File("a.yaml", "source: -exp(x) + 1 # note\nmesh:\n  n: 4\n  x: {n: 8}\njson:\ndomain: [-1, 1]\n"),
        "domain[-1,1]json[]mesh_n[4]mesh_x_n[8]source[-exp(x) + 1]");
  GIVES(File("a.yml", "A title\nparam: {mu: 1e-3, k: 2}\nsource: |\n  1 +\n  x\nleft: “ux=0”\n"),
        "left[ux=0]param[mu=1e-3,k=2]source[1 + x]");
  GIVES(File("a.yaml", "$$: &fine {n: 9}\nmesh: {<<: *fine}\n---\n- eps: 1\n"), "eps[1]mesh_n[9]");
  GIVES(File("a.txt", "# YAML by its looks\neps: 1\n"), "eps[1]");
  GIVES(File("a.yaml", "# nothing\n"), "");
  REFUSED(File("a.yaml", "eps: 1\nsource: 'x\nleft: 1\n"), "line 2: bad YAML");
  REFUSED(File("a.yaml", "mesh:\n\tn: 1\n"), "line 2: bad YAML: indent with spaces");
  REFUSED(File("a.yaml", "eps:1\n"), "space after the colon");
  REFUSED(File("a.yaml", "eps: 1\nmesh n: 1\n"), "line 2: 'mesh n' is not the name");
  REFUSED(File("a.yaml", "eval: [[1, 2]]\n"), "-eval takes a value or a list");
  REFUSED(File("a.yaml", "a: &loop {<<: *loop}\n"), "above the limit");
}

TEST(files_nest_in_order_but_not_for_ever)
{
  char text[1024];

  snprintf(text, sizeof(text), "-eps 1 -left 1\n-options_file %s\n-left 3",
           ScratchFile("b.yaml", "eps: 2\nleft: 2"));
  GIVES(File("a", text), "eps[2]left[3]");
  snprintf(text, sizeof(text), "-options_file %s", ScratchPath("a"));
  REFUSED(File("a", text), "include itself");
}

TEST(readers_check_values_under_the_objects_prefix)
{
  LaminaMesh mesh;
  PetscInt count = 7;
  PetscReal real = 7;
  PetscBool flag = PETSC_FALSE, set;

  OK(LaminaMeshCreate(PETSC_COMM_WORLD, &mesh));
  OK(LaminaMeshSetOptionsPrefix(mesh, "my_"));
  PetscObject object = (PetscObject)mesh;
  OK(Arguments("-t_a|3|-my_t_b|2^-4|-my_t_c|1e3|-my_t_d|4294967297|-my_t_e"));
  OK(LaminaOptionsInt(object, "-t_a", "", 0, 9, &count, &set));
  assert_true(!set && count == 7);
  OK(LaminaOptionsReal(object, "-t_b", "", 0, 1, &real, NULL));
  OK(LaminaOptionsInt(object, "-t_c", "", 0, 1000, &count, NULL));
  OK(LaminaOptionsBool(object, "-t_e", "", &flag, NULL));
  assert_true(real == 0.0625 && count == 1000 && flag);
  REFUSED(LaminaOptionsInt(object, "-t_b", "", 0, 9, &count, NULL), "-my_t_b must be a whole number");
  REFUSED(LaminaOptionsInt(object, "-t_d", "", 0, INT_MAX, &count, NULL), "at most 2147483647");
  REFUSED(LaminaOptionsReal(object, "-t_e", "", 0, 1, &real, NULL), "-my_t_e needs a value");
  REFUSED(LaminaOptionsBool(object, "-t_c", "", &flag, NULL), "true, false or no value");
  OK(LaminaMeshDestroy(&mesh));
}

TEST(misspelt_names_get_the_nearest)
{
  static const char *const cases[][2] = {{"-sorce|1", "did you mean -source?"},
                                         {"-mesh_shishkin_simga|2", "did you mean -mesh_shishkin_sigma?"},
                                         {"-options_fle|a", "did you mean -options_file?"},
                                         {"-mesh_x_typ|a", "unknown option -mesh_x_typ"},
                                         {"-epsilon|1", "did you mean -eps?"},
                                         {"-peclet|1", "-param"}};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    OK(Arguments(cases[i][0]));
    REFUSED(LaminaOptionsCheck(PETSC_COMM_WORLD, NULL), cases[i][1]);
  }
  OK(Arguments("-EPS|1|-mesh_y_shishkin_sigma|2|-eps_tol|1|-mat_mumps_icntl_7|0|-log_view|-snes_monitor"));
  OK(LaminaOptionsCheck(PETSC_COMM_WORLD, NULL));
}

TEST(the_parser_knows_every_name_in_the_catalog)
{
  PetscInt count;

  OK(LaminaCatalogLoad());
  const LaminaOptionRecord *const records = LaminaOptionsGetRecords(&count);
  assert_true(count > 40);
  for (PetscInt i = 0; i < count; i++)
    if (records[i].section && !LaminaOptionIs(records[i].name + 1, LAMINA_OPTION_OWN))
      fail_msg("add %s to src/options/names.c", records[i].name);
}

TEST_MAIN(cmocka_unit_test(values_may_start_with_a_minus),
          cmocka_unit_test(a_missing_value_does_not_swallow_the_next_option),
          cmocka_unit_test(other_spellings_of_an_option), cmocka_unit_test(stray_words_are_refused),
          cmocka_unit_test(plain_files), cmocka_unit_test(a_setting_without_its_dash_is_no_title),
          cmocka_unit_test(yaml_files), cmocka_unit_test(files_nest_in_order_but_not_for_ever),
          cmocka_unit_test(readers_check_values_under_the_objects_prefix),
          cmocka_unit_test(misspelt_names_get_the_nearest),
          cmocka_unit_test(the_parser_knows_every_name_in_the_catalog))
