using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles.Hints;

/// <summary>What to write for the keys of other modelling languages.</summary>
internal static class KeyHints
{
    /// <summary>The hints that apply wherever a certain key is allowed.</summary>
    private static readonly Dictionary<string, Hint[]> Beside = new()
    {
        ["minimize"] =
        [
            new("objective objectives obj min max sense goal cost",
                "write the objective under 'minimize' or 'maximize'"),
            new("constraints constraint cons st suchthat equations", "list the constraints under 'subject_to'"),
            new("var vars decisions", "declare what is to be decided under 'variables'"),
            new("bounds", "give each variable its 'lower' and 'upper'"),
            new("integer integers binary binaries general", "give each such variable 'type: integer' or 'binary'"),
        ],
        ["parameters"] =
        [
            new("param params constants scalars", "write named numbers under 'parameters'"),
            new("set index indices indexes ranges", "declare index sets under 'sets'"),
            new("data table", "numbers go under 'parameters', and a table of scenarios under 'scenarios'"),
            new("expressions let definitions", "write named expressions under 'define'"),
            new("random distributions uncertainty samples", "write distributions under 'random', inside 'scenarios'"),
            new("stages secondstage subproblem", "write a second stage under 'recourse'"),
            new("solver settings solve", "write the solver's settings under 'options'"),
            new("title model description", "a model has a 'name', and a comment starts with #"),
        ],
        ["lower"] =
        [
            new("lb lo low min minimum lowbound lowerbound", "write 'lower'"),
            new("ub up high max maximum upbound upperbound", "write 'upper'"),
            new("bounds range", "write 'lower' and 'upper'"),
            new("nonneg nonnegative positive", "write 'lower: 0'"),
            new("shape dim dims length n count", "write 'size'"),
            new("index indices set sets in for", "name its sets with 'over'"),
        ],
        ["start"] =
        [
            new("binary boolean bool integer int vtype cat kind domain within",
                "write 'type: integer' or 'type: binary'; the set one_of lists other values"),
            new("init initial initialize value x0 guess", "write 'start'"),
            new("fixed fx", "give 'lower' and 'upper' the same value"),
        ],
        ["distribution"] =
        [
            new("mean sd std cov mu sigma type dist",
                "write the family with its parameters, as in 'distribution: normal(10, 4)'"),
        ],
        ["count"] =
        [
            new("samples n size number", "write 'count'"),
            new("distributions variables", "write the inputs and their distributions under 'random'"),
            new("csv path data table", "write 'file'"),
            new("probability probabilities prob", "name the table's column of probabilities under 'weight'"),
            new("covariance cov copula",
                "write 'correlation', with the inputs under 'of' and their correlations under 'matrix'"),
        ],
    };

    /// <summary>The end of a message about a key that is not among those allowed.</summary>
    public static string For(string key, string[] allowed)
    {
        var hints = allowed.SelectMany(known => Beside.GetValueOrDefault(known) ?? []);
        return Hint.Among(hints, key) ?? Spelling.SuggestOrList(key, allowed);
    }
}
