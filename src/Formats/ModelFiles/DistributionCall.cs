using CompositeOpt.Formats.ModelFiles.Formulas;
using CompositeOpt.Formats.ModelFiles.Hints;
using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Scenarios.Sampling;
using CompositeOpt.Modeling.Scenarios.Sampling.Distributions;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles;

/// <summary>The distribution of one entry of <c>random</c>, with its parameters and limits worked out.</summary>
internal sealed class DistributionCall
{
    private readonly Binder binder;
    private readonly CallSyntax call;
    private readonly DistributionFamily family;
    private readonly Parameterisation form;
    private readonly Value[] parameters;
    private readonly Value[] limits;

    public DistributionCall(string name, YamlItem item, Binder binder)
    {
        this.binder = binder;
        var fields = item as YamlMap;
        var text = fields is null ? item : fields["distribution"] ?? throw item.Error($"{name} needs a 'distribution'");
        call = AsCall(FormulaParser.Parse(text.AsScalar($"the distribution of {name}")));
        family = FamilyOf(call);
        (form, var arguments) = Match(call, family);
        parameters = Array.ConvertAll(arguments, Parameter);

        Value Limit(string key, double absent) =>
            fields?[key] is { IsEmpty: false } limit
                ? binder.Constants(limit, $"'{key}' of {name}")
                : binder.Constant(absent);
        limits = [Limit("lower", double.NegativeInfinity), Limit("upper", double.PositiveInfinity)];
    }

    public SourceLocation Location => call.Extent.Location;

    /// <summary>Refuses to let a table stand for inputs that move with the variables, as its numbers cannot.</summary>
    public static void RequireReplaceable(YamlMap? scenarios, Binder binder)
    {
        foreach (var (key, item) in scenarios?["random"]?.AsMap("'random'").Entries ?? [])
        {
            var distribution = new DistributionCall(key.Text, item, binder);
            var entries = distribution.parameters.SelectMany(parameter => parameter.Flatten());
            if (entries.Any(entry => entry.DependsOn(Dependence.Decision)))
                throw key.Error($"{key.Text} depends on the variables, so a column of a table cannot replace it");
        }
    }

    /// <summary>The value of the input. Its entries share one distribution, unless a list gives each its own.</summary>
    /// <param name="draws">A leaf for each entry.</param>
    /// <param name="declare">Is told each leaf's input in turn, and gives its value.</param>
    public Value Apply(Value draws, Func<Node, RandomInput, Node> declare)
    {
        var lists = family.TakesLists ? Lists() : [];
        Value[] byEntry = family.TakesLists ? limits : [.. parameters, .. limits];
        if (Array.Exists(byEntry, value => value.Node is null && !Fits(value, draws)))
        {
            const string Kinds = "a number, or for a vector a list as long as its 'size' or its set";
            throw call.Error($"each parameter and limit of {family.Usage} must be {Kinds}");
        }

        // Equal entries share their distribution, which may hold a table of quantiles.
        Node[] previous = [];
        RandomInput? input = null;
        return binder.Broadcast([draws, .. byEntry.Select(value => Aligned(value, draws))], call, Scope.Model, nodes =>
        {
            if (!nodes.AsSpan(1).SequenceEqual(previous))
            {
                previous = nodes[1..];
                input = Make([.. lists, .. nodes[1..^2]], nodes[^2].Value, nodes[^1].Value);
            }

            return declare(nodes[0], input!);
        });
    }

    private static bool Fits(Value list, Value draws) =>
        list.Height <= draws.Height && list.Items.Length == draws.Items.Length;

    // Without a set, a list goes by position, wherever its indices start.
    private static Value Aligned(Value value, Value draws)
    {
        var isShifted = value.Node is null && value.First != draws.First && draws.Set is null;
        return isShifted ? new Value(value.Items, draws.First) : value;
    }

    private static CallSyntax AsCall(Syntax formula)
    {
        var cause = $"expected a distribution such as normal(0, 1), but found {formula.Quoted}";
        return formula as CallSyntax ?? throw formula.Error($"{cause}; formulas go under 'define'");
    }

    private static DistributionFamily FamilyOf(CallSyntax call)
    {
        if (DistributionFamilies.Find(call.Name) is { } family)
            return family;
        var hint = DistributionHints.For(call.Name, [.. DistributionFamilies.All.Select(known => known.Name)]);
        throw call.Error($"unknown distribution {Spelling.Quote(call.Name)}{hint}");
    }

    /// <summary>The form that a call uses, and its arguments in that form's order.</summary>
    private static (Parameterisation Form, Syntax[] Arguments) Match(CallSyntax call, DistributionFamily family)
    {
        // An argument without a name has that of the usual parameter in its place.
        string? NameOf(Syntax argument, int i) =>
            (argument as NamedSyntax)?.Name ?? family.Parameters.ElementAtOrDefault(i);
        var names = call.Arguments.Select(NameOf).ToList();
        var forms = Parameterisation.Of(family);
        var form = Array.Find(forms, known => known.Names.Length == names.Count && known.Names.All(names.Contains));
        if (form is not null)
        {
            Syntax Argument(string name) => NamedSyntax.Bare(call.Arguments[names.IndexOf(name)], name);
            return (form, Array.ConvertAll(form.Names, Argument));
        }

        string Usage(Parameterisation other) =>
            $"{family.Name}({string.Join(", ", other.Names.Select(name => $"{name}=..."))})";
        var usages = string.Join(" or ", forms.Skip(1).Select(Usage).Prepend(family.Usage));
        throw call.Error($"{call.Quoted} has the wrong arguments; write {usages}");
    }

    private Value Parameter(Syntax argument)
    {
        var value = binder.Evaluate(argument, Scope.Model);
        binder.Spend(value.Size, argument);
        return Parameterisation.Objection(value.Flatten()) is { } objection ? throw argument.Error(objection) : value;
    }

    private Node[] Lists()
    {
        var length = parameters[0].Items.Length;
        if (!Array.TrueForAll(parameters, list => list.Height == 1 && list.Items.Length == length))
            throw call.Error($"{family.Usage} needs lists of numbers that have the same length");
        return [.. parameters.SelectMany(list => list.Flatten())];
    }

    private RandomInput Make(Node[] values, double lower, double upper)
    {
        try
        {
            return form.Make(values).Within(lower, upper);
        }
        catch (InputException fault)
        {
            throw call.Error($"in {call.Quoted}, {fault.Cause}");
        }
    }
}
