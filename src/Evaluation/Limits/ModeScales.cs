using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Limits;

/// <summary>
/// Puts the members of a system in one unit. Whether a maximum or a minimum is positive does not depend on the units of
/// its arguments, but a mean over a band does: it would keep the risk away from a member that has large numbers.
/// </summary>
internal static class ModeScales
{
    /// <summary>
    /// A member's scale is the distance between the outcomes that so much of the probability exceeds.
    /// </summary>
    private const double Upper = 0.05, Lower = 0.5;

    /// <summary>The members of a limit state, in an order that any copy of it has too.</summary>
    public static List<Node> MembersOf(Node state) => Graph.Reachable([state], IsMember).FindAll(IsMember);

    /// <summary>
    /// For each member, the factor that gives it the largest scale of all; none if it is the only one.
    /// </summary>
    public static double[] Measure(Node state, Pricing pricing)
    {
        var members = MembersOf(state);
        if (members.Count == 1)
            return [];

        var scales = members.ConvertAll(member => ScaleOf(member, pricing));
        var largest = scales.Max();
        return [.. scales.Select(scale => scale > 0 ? largest / scale : 1)];
    }

    /// <summary>
    /// A limit state with its members scaled, in the graph into which <paramref name="copy"/> puts them.
    /// </summary>
    public static Node Apply(Node state, double[] factors, Func<Node, Node> copy)
    {
        if (factors.Length == 0)
            return copy(state);

        Dictionary<Node, Node> scaled = [];
        foreach (var (member, factor) in MembersOf(state).Zip(factors))
            scaled[member] = factor * copy(member);
        return scaled.Values.First().Graph.Import([state], (node, _) => scaled.GetValueOrDefault(node), IsMember)[0];
    }

    private static bool IsMember(Node node) => node.Operation != Operations.Max && node.Operation != Operations.Min;

    private static double ScaleOf(Node member, Pricing pricing)
    {
        try
        {
            var outcomes = member.DependsOn(Dependence.Scenario) ? pricing.Scenarios.Of(pricing.Fold(member)) : null;
            return outcomes?.EdgeOf(Upper) - outcomes?.EdgeOf(Lower) ?? 0;
        }
        catch (UnpricedException)
        {
            return 0;
        }
    }
}
