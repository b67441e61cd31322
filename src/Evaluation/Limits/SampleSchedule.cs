using CompositeOpt.Evaluation.Importance;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Scenarios.Sampling;

namespace CompositeOpt.Evaluation.Limits;

/// <summary>
/// The importance samples of a solve. Each is fitted to the tails at the latest design. They are small pilots until one
/// still suits the design that it led to.
/// </summary>
internal sealed class SampleSchedule(Model model, IModelHost host)
{
    /// <summary>A pilot puts about a thousand effective scenarios in a tail, or fifty where they are costly.</summary>
    private const int LeastPilot = 8192, LeastCostlyPilot = 400;

    /// <summary>
    /// A pilot's scenarios for each variable and each component, or the design would be fitted to its noise.
    /// </summary>
    private const int PerUnknown = 200, PerCostlyUnknown = 40;

    /// <summary>
    /// Two or three pilots are usual. A design that still moves after so many is left to the final check.
    /// </summary>
    private const int MostPilots = 10;

    /// <summary>
    /// A pilot suits a design if it is right there within this share. The next sample makes up the rest.
    /// </summary>
    private const double PilotSlack = 0.25;

    /// <summary>Each variable but the first lets a design dodge about so many effective scenarios of a tail.</summary>
    private const double OverfitPerVariable = 4;

    private int Variables => model.Variables.Sum(variable => variable.Size);

    private SampledScenarios Own => (SampledScenarios)model.Scenarios!;

    public SamplePlan First(double[] start, CancellationToken cancellation)
    {
        var proposal = Fit(start, Purpose.Solving, Own.SeedFor("search", 0), cancellation);
        return Planned(proposal, number: 0, isPilot: true, cancellation);
    }

    /// <summary>The sample after one that led to a point.</summary>
    /// <param name="last">That sample.</param>
    /// <param name="point">The point.</param>
    /// <param name="mayBeWhole">False if the design is sure to move again.</param>
    /// <param name="cancellation">Stops the work.</param>
    public SamplePlan After(SamplePlan last, double[] point, bool mayBeWhole, CancellationToken cancellation)
    {
        var number = last.Number + 1;
        var fitted = Fit(point, Purpose.Solving, Own.SeedFor("search", number), cancellation);
        var proposal = Mixtures.Blend(fitted, last.Proposal);
        var pilot = Planned(proposal, number, isPilot: true, cancellation);
        var wasLastPilot = !last.IsPilot || number >= MostPilots;
        var isSettled = wasLastPilot || (mayBeWhole && Agree(last, pilot, point, cancellation));
        return isSettled ? Planned(proposal, number, isPilot: false, cancellation) : pilot;
    }

    /// <summary>
    /// Whether another sample could mend a tail, or the design would only be fitted to its noise instead.
    /// </summary>
    public bool CouldMend(TailCheck check) => !check.Agrees && Overfit(check.EffectiveSampleSize) < PilotSlack;

    public Model ModelOf(SamplePlan plan) => TiltedModel.Of(model, SampleOf(plan), Own.Count);

    /// <summary>
    /// The model on a sample that no solve has seen, from a new search for the failures at a point. What the solve's
    /// proposal knew is kept, so a region is missed only if both have missed it.
    /// </summary>
    public Model ForCheck(SamplePlan solved, double[] point, CancellationToken cancellation)
    {
        var fitted = Fit(point, Purpose.Assessing, Own.SeedFor("search of a check", solved.Number), cancellation);
        var proposal = Mixtures.Blend(fitted, solved.Proposal);
        var seed = Own.SeedFor("check", solved.Number);
        var sample = TiltedModel.ScaledSample(model, proposal, Own.Count, seed, cancellation);
        return TiltedModel.Of(model, sample, Own.Count);
    }

    /// <summary>About the share by which a sample understates a tail, once the variables are fitted to it.</summary>
    private double Overfit(double effective) => OverfitPerVariable * (Variables - 1) / Math.Max(effective, 1);

    private Proposal Fit(double[] point, Purpose purpose, ulong seed, CancellationToken cancellation)
    {
        Proposal FitTo(Pricing pricing) => new ProposalFit(model, pricing, purpose, seed, cancellation).Fit();
        return host.Price(model, point, FitTo, cancellation);
    }

    private ImportanceSample SampleOf(SamplePlan plan) =>
        TiltedModel.Sample(model, plan.Proposal, plan.Count, SeedOf(plan.Number), plan.Mass);

    private ulong SeedOf(int number) => Own.SeedFor("importance", number);

    private SamplePlan Planned(Proposal proposal, int number, bool isPilot, CancellationToken cancellation)
    {
        var count = isPilot ? PilotCount(proposal) : Own.Count;
        var sample = TiltedModel.ScaledSample(model, proposal, count, SeedOf(number), cancellation);
        return new SamplePlan(proposal, number, count, isPilot, sample.Mass);
    }

    private long PilotCount(Proposal proposal)
    {
        long unknowns = Math.Max(Variables, proposal.Components.Length);
        var wanted = model.IsCostly()
            ? Math.Max(LeastCostlyPilot, PerCostlyUnknown * unknowns)
            : Math.Max(LeastPilot, PerUnknown * unknowns);
        return Math.Min(wanted, Own.Count);
    }

    private bool Agree(SamplePlan last, SamplePlan next, double[] point, CancellationToken cancellation)
    {
        List<TailReading> Read(Model sampled, List<TailReading>? edges)
        {
            List<TailReading> ReadAll(Pricing pricing) =>
                [.. TailTarget.Of(sampled).Select((target, k) => TailReading.Of(target, pricing, edges?[k].Edge))];
            return host.Price(sampled, point, ReadAll, cancellation);
        }

        try
        {
            var before = Read(ModelOf(last), edges: null);
            var after = Read(ModelOf(next), before);
            bool IsAlike(int k) => before[k].AgreesWith(after[k], PilotSlack + Overfit(after[k].Effective));
            return Enumerable.Range(0, before.Count).All(IsAlike);
        }
        catch (UnpricedException)
        {
            // The point is outside the domain of a scenario, which the next solve must mend.
            return false;
        }
    }
}
