using CompositeOpt.Modeling.Convexity;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>
/// The option <c>cut_sets</c>. A minimum of affine limit states is concave, so with <c>dc</c> it is written as
/// dc(0, max(−g)) and goes to Algorithm 3 unsmoothed. This changes the model rather than the solver's settings, so it
/// is done as the file is read.
/// </summary>
internal static class CutSets
{
    public const string Option = "cut_sets";

    /// <summary>Applies the file's option, or <paramref name="choice"/> in its place.</summary>
    public static LoadedModel Apply(LoadedModel loaded, string? choice)
    {
        var given = loaded.Options.FirstOrDefault(option => option.Name == Option);
        var place = choice is null ? given?.Location : null;
        var model = (choice ?? given?.Value) switch
        {
            null or "smoothing" => loaded.Model,
            "dc" => AsDifferences(loaded.Model),
            var other =>
                throw new InputException($"{Option} must be smoothing or dc, but is {Spelling.Quote(other)}", place),
        };
        return loaded with { Model = model, Options = [.. loaded.Options.Where(option => option.Name != Option)] };
    }

    private static Model AsDifferences(Model model)
    {
        Node[] roots = [.. Model.Roots(model.Objective, model.Constraints)];
        var graph = model.Objective.Graph;
        var facts = new Facts(model, roots);
        var copies = graph.Import(roots, (node, arguments) =>
        {
            if (node.Operation != Operations.Min || !node.DependsOn(Dependence.Decision))
                return null;
            if (!Facts.IsConvex(facts[node].Curvature, -1)
                || Graph.Reachable([node]).Exists(part => part.Operation == Leaf.Recourse))
            {
                var origin = graph.OriginOf(node);
                const string Need = $"{Option}: dc needs limit states that are affine in the variables";
                throw new InputException($"{Need}, and those of '{origin?.Text}' are not", origin?.Location);
            }

            var zero = graph.Constant(0);
            var negated = Array.ConvertAll(arguments, state => -state);
            return graph.Apply(Operations.Dc, zero, graph.Apply(Operations.Max, negated));
        });
        return model with { Objective = copies[0], Constraints = Model.WithSides(model.Constraints, copies) };
    }
}
