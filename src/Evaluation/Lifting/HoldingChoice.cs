using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Relaxations;
using CompositeOpt.Evaluation.Splitting;
using static System.FormattableString;

namespace CompositeOpt.Evaluation.Lifting;

/// <summary>Whether the master problem holds a model's terms as they are, or only cuts of them; and why.</summary>
internal sealed record HoldingChoice(bool Holds, string Reason)
{
    /// <summary>The most numbers that a master holds. With its solver's copies they take about a gigabyte.</summary>
    public const long MostHeld = 25_000_000;

    /// <summary>The most groups that second stages begin in, which is as many as would get cuts of their own.</summary>
    private const int MostStageGroups = 100;

    /// <summary>With fewer decisions cuts have always been faster, so the terms are not even read.</summary>
    private const int FewestDecisions = 32;

    /// <summary>
    /// Cuts take about this factor times the number of decisions to this power in iterations, as measured.
    /// </summary>
    private const double StepFactor = 1.8, StepPower = 1.3;

    /// <summary>
    /// The work of all the master problems for each coefficient of the first, in units of a pass's work for each. A
    /// master problem on cuts takes about n³ of those.
    /// </summary>
    private const double WorkPerHeldEntry = 5000;

    /// <summary>A pass gives second stages a cut for each group, which is too few for so many decisions each.</summary>
    private const int DecisionsPerCut = 3;

    /// <summary>
    /// Below so many operations, n²(n + m), the dense master of the bundle method has solved a linear or quadratic
    /// program before a sparse solver has been loaded.
    /// </summary>
    private const double SmallProgram = 1e6;

    /// <summary>The most outcomes that travel in a pass, over all the templates.</summary>
    private const long MostOutcomes = 1 << 23;

    /// <summary>
    /// A vertex has a scenario on a kink for each decision in use, and this many times that are held.
    /// </summary>
    private const int ScenariosPerDecision = 4;

    /// <summary>So many times a tail's scenarios count as near it.</summary>
    private const int NearTails = 4;

    /// <summary>The factor on the band that a pilot's error spans, as trials on tails and medians set it.</summary>
    private const double BandFactor = 0.7;

    /// <summary>
    /// In an importance sample of a thinner tail than this, a few heavy scenarios make up the mean of any group, which
    /// then says next to nothing of the others.
    /// </summary>
    private const double ThinnestGroupedTail = 1e-3;

    public static HoldingChoice Of(CompositeForm form, SolverOptions options)
    {
        var n = form.Inputs.Variables;
        if (options.LowerModel != LowerModel.WorkingSet)
            return new(false, "it was asked for");
        if (form.Anchoring.HardSets.Length > 0)
            return new(false, "the model has sets");
        if (form.Terms.Length == 0)
        {
            var isLarge = (double)n * n * (n + form.Linear.Length) >= SmallProgram || options.PrefersHolding;
            return new(isLarge && form.IsConvex && form.Nonlinear.Length == 0, "the model has no kinks or tails");
        }

        const string Few = "cuts are faster with so few decisions";
        var reason = n < FewestDecisions && !options.PrefersHolding ? Few : ObstacleOf(form, options);
        reason ??= options.PrefersHolding || IsFaster(form) ? null : Few;
        return reason is null ? new(true, Invariant($"cuts would be slow with {n:N0} decisions")) : new(false, reason);
    }

    /// <summary>
    /// The number of groups that a template begins with, and of scenarios that its first working set has. Where n
    /// decisions are fitted to m scenarios near a kink, a pilot of √n m^⅔ of them errs by a band of as many (Portnoy
    /// and Koenker, 1997).
    /// </summary>
    public static int FirstGroups(CompositeForm form, Template template)
    {
        var scenarios = (int)form.Model.Scenarios!.Count;
        if (!template.IsAveraged || template.IsLinear)
            return template.IsLinear ? 1 : scenarios;
        if (template.HasStages)
            return Math.Min(scenarios, MostStageGroups);

        var isTilted = form.Model.Scenarios.IsTilted;
        if (isTilted && template.Outcomes.Min(outcome => outcome.Tail) < ThinnestGroupedTail)
            return scenarios;

        var inUse = DecisionsInUse(form, template);
        var band = BandFactor * Math.Sqrt(inUse) * Math.Pow(Near(form, template), 2.0 / 3);
        var groups = (int)Math.Max(band, ScenariosPerDecision * inUse);
        return 2 * groups >= scenarios ? scenarios : groups;
    }

    /// <summary>The scenarios in and near a template's widest tail, which for a mean are all.</summary>
    private static double Near(CompositeForm form, Template template) =>
        form.Model.Scenarios!.Count * Math.Min(1, NearTails * template.Outcomes.Max(outcome => outcome.Tail));

    /// <summary>Compares the estimated work of cuts and of holding. Second stages have had their own test.</summary>
    private static bool IsFaster(CompositeForm form)
    {
        double n = form.Inputs.Variables, pass = 0, held = 0;
        foreach (var template in LiftedForm.Of(form).Templates.Where(template => !template.IsLinear))
        {
            if (template.HasStages)
                return true;
            var rows = template.Rows.Count;
            var width = Math.Min(template.Size, rows * DecisionsInUse(form, template));
            pass += Near(form, template) * template.Features.Count;
            held += (double)FirstGroups(form, template) * width;
        }

        return WorkPerHeldEntry * held < StepFactor * Math.Pow(n, StepPower) * (pass + (n * n * n));
    }

    /// <summary>The free decisions of a template, and as many of the others as a first working set has.</summary>
    private static int DecisionsInUse(CompositeForm form, Template template)
    {
        var decisions = template.Decisions(form.Inputs.Variables);
        var (lower, upper) = form.Bounds;
        var free = decisions.Count(j => lower[j] < 0 && upper[j] > 0);
        return 1 + free + Math.Min(decisions.Count - free, WorkingColumns.Spare);
    }

    private static string? ObstacleOf(CompositeForm form, SolverOptions options)
    {
        if (!form.IsConvex)
            return "the model is not proved convex";
        if (!Array.TrueForAll(form.Terms, term => term.Term.Life == CutLife.Global))
            return "its kinks and tails are of functions that are not affine";

        var scenarios = form.Measures.Count > 0 ? form.Model.Scenarios!.Count : 0;
        const string TooMany = "the scenarios are too many to hold";
        if (scenarios > MostOutcomes)
            return TooMany;
        var cuts = Math.Min(scenarios, MostStageGroups);
        var areCutsEnough = form.Functions.Exists(place => place.Function.SlopeRank < DecisionsPerCut * cuts);
        if (areCutsEnough && !options.PrefersHolding)
            return $"a pass gives {cuts} cuts, which is enough for the decisions of a second stage";

        var lifted = LiftedForm.Of(form);
        var templates = Array.FindAll(lifted.Templates, template => !template.IsLinear);
        long Copies(Template template) => template.HasStages ? scenarios : FirstGroups(form, template);
        var held = templates.Sum(template => template.Size * Copies(template));
        return lifted.Obstacle ?? (scenarios * templates.Length > MostOutcomes || 2 * held > MostHeld ? TooMany : null);
    }
}
