using CompositeOpt.Core.Branching;
using CompositeOpt.Evaluation.Extensive;
using CompositeOpt.Evaluation.Lifting;
using CompositeOpt.Evaluation.Recourse;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Text;
using CompositeOpt.Numerics.Linear;
using static System.FormattableString;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>The ways to solve a model with integer variables.</summary>
internal enum IntegerMethod
{
    /// <summary>
    /// One tree over a pool of cuts, which with integer second stages is the integer L-shaped method.
    /// </summary>
    BranchAndCut,

    /// <summary>A tree whose nodes are solved by the continuous methods.</summary>
    LocalSolves,

    /// <summary>HiGHS on the extensive form.</summary>
    Extensive,
}

/// <summary>
/// How a model with integer variables is solved, and why. It follows from the model and its settings.
/// </summary>
internal sealed record IntegerPlan(IntegerMethod Method, Integrality Integers, string Reason)
{
    /// <summary>
    /// The entries of the largest extensive form that is solved. HiGHS needs gigabytes for such a one.
    /// </summary>
    public const int MostEntries = 5_000_000;

    /// <summary>
    /// Where cuts could serve, HiGHS is preferred up to so many entries, whose root takes it minutes.
    /// </summary>
    private const int MostPreferredEntries = 1_000_000;

    /// <summary>Formulas cost so little that their cuts beat a row for each scenario up to so many decisions.</summary>
    private const int FewestPreferredDecisions = 100;

    /// <summary>The extensive form, if it was written to find its size.</summary>
    private NamedProgram? Written { get; init; }

    /// <summary>The plan; null if nothing that the model uses must be whole.</summary>
    /// <exception cref="InputException">No method can take the model.</exception>
    public static IntegerPlan? Of(CompositeForm form, SolverOptions options)
    {
        if (!form.Model.HasIntegers)
            return null;
        var variables = Variable.IntegerEntries(form.Model.Variables);
        var stages = form.Functions.FindAll(IsIntegerStage);
        if (variables.Length == 0 && stages.Count == 0)
            return null;

        var isConvex = form is { IsConvex: true, Anchoring.HardSets: [] };
        var size = new Lazy<ExtensiveSize>(() => ExtensiveSize.Of(form.Model));
        var integers = new Integrality(variables, stages.Count == 0 ? null : TermVariables(form, stages));
        if (isConvex && Array.TrueForAll(integers.Links ?? [], j => IsBinary(form, variables, j)))
        {
            var preference = PreferenceForExtensive(form, options);
            var most = form.Model.Scenarios is null ? MostEntries : MostPreferredEntries;
            return preference is not null && size.Value.IsWithin(most)
                ? new(IntegerMethod.Extensive, integers, preference) { Written = size.Value.Whole }
                : new(IntegerMethod.BranchAndCut, integers, "the model without its integers is convex");
        }

        const string NotConvex = "the model without its integers is not proved convex";
        if (stages.Count == 0)
            return new(IntegerMethod.LocalSolves, integers, NotConvex);

        const string NotBinary = "a second stage has integer variables, and not all that is linked with it is binary";
        if (size.Value.IsWithin(MostEntries))
            return new(IntegerMethod.Extensive, integers, NotBinary) { Written = size.Value.Whole };
        int[] links = [.. stages.SelectMany(stage => stage.Function.Variables).Distinct().Order()];
        return links.Except(variables).Any()
            ? throw Refusal(form, stages, variables, size.Value)
            : new(IntegerMethod.LocalSolves, integers with { Links = links }, isConvex ? NotBinary : NotConvex);
    }

    /// <summary>The extensive form of a model, for a plan that has chosen it.</summary>
    public MixedProgram ExtensiveFormOf(Model model, CancellationToken cancellation)
    {
        var named = Written ?? ExtensiveForm.Of(model, model.Scenarios?.Count ?? 0, MostEntries, cancellation);
        return MixedProgram.Of(named.Program, named.Integers, named.Offset);
    }

    private static bool IsIntegerStage(FormFunction place) =>
        place.Function is StageFunction { Form.Stage.HasIntegers: true };

    private static bool IsBinary(CompositeForm form, int[] integers, int j) =>
        Array.BinarySearch(integers, j) >= 0
        && MixedProgram.WholeBelow(form.Bounds.Upper[j]) - MixedProgram.WholeAbove(form.Bounds.Lower[j]) <= 1;

    /// <summary>Why HiGHS should be faster than cuts; null if it should not.</summary>
    private static string? PreferenceForExtensive(CompositeForm form, SolverOptions options)
    {
        if (options.LowerModel != LowerModel.WorkingSet)
            return null;
        if (form.Measures.TrueForAll(measure => measure.Role == MeasureRole.Affine))
            return form.IsAffine ? "it is a mixed-integer linear program" : null;
        var isWide = form.Functions.Count > 0 || form.Inputs.Variables >= FewestPreferredDecisions;
        return isWide && HoldingChoice.Of(form, options) is { Holds: true } choice ? choice.Reason : null;
    }

    /// <summary>The variables of all the terms that hold some of the stages, in rising order.</summary>
    private static int[] TermVariables(CompositeForm form, List<FormFunction> stages)
    {
        var leaves = stages.Select(stage => stage.Leaf).ToHashSet();
        var atoms = form.Terms.Select(term => term.Summand.Atom).Distinct();
        var nodes = Graph.Reachable(atoms.Where(atom => leaves.Overlaps(Graph.Reachable([atom]))));
        IEnumerable<int> VariablesOf(Node node) =>
            node.Operation == Leaf.Variable ? [node.Index] : form.FunctionOf(node)?.Function.Variables ?? [];
        return [.. nodes.SelectMany(VariablesOf).Distinct().Order()];
    }

    private static InputException Refusal(
        CompositeForm form, List<FormFunction> stages, int[] integers, ExtensiveSize size)
    {
        var stage = (StageFunction)stages.First(place => place.Function.Variables.Except(integers).Any()).Function;
        var link = StageForm.NamesOf(form.Model.Variables).ElementAt(stage.Variables.Except(integers).First());
        var need = $"it has integer variables and depends on {Spelling.Quote(link)}, which is continuous, "
            + "so the model is solved as one mixed-integer program";
        var obstacle = size.Obstacle ?? Invariant($"that would have about {size.Entries:N0} entries, and the limit is ")
            + Invariant($"{MostEntries:N0}; take fewer scenarios with --samples");
        return stage.Form.Refusal($"{need}; but {obstacle}. With --relax, or with binary links, it can be solved");
    }
}
