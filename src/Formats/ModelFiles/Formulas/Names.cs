using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

/// <summary>One meaning of a name. Its value is worked out when first needed, so the file's order is free.</summary>
/// <param name="Name">The name.</param>
/// <param name="Kind">What it is to the user, such as "a parameter".</param>
/// <param name="Compute">Works out its value.</param>
/// <param name="Stage">The second stage whose variable it is.</param>
internal sealed record Meaning(string Name, string Kind, Func<Value> Compute, string? Stage = null);

/// <summary>The names that a model's formulas may use, apart from the indices of generators.</summary>
internal sealed class Names
{
    private readonly Dictionary<string, List<Meaning>> meanings = [];
    private readonly List<Meaning> declared = [];
    private readonly Dictionary<Meaning, Value?> values = new(ReferenceEqualityComparer.Instance);
    private readonly List<Meaning> underWay = [];

    /// <summary>Gives the meanings of a name that has no exact one.</summary>
    public Func<string, IEnumerable<Meaning>> Fallback { get; set; } = _ => [];

    /// <summary>The name that a key declares.</summary>
    public static string Declared(YamlScalar key)
    {
        const string Rule = "use letters, digits and '_', and start with a letter";
        if (!Lexer.IsName(key.Text))
            throw key.Error($"{Spelling.Quote(key.Text)} is not a name: {Rule}");
        return key.Text.Normalize();
    }

    public Meaning Add(Meaning meaning)
    {
        if (!meanings.TryGetValue(meaning.Name, out var others))
        {
            others = [];
            meanings[meaning.Name] = others;
        }

        others.Add(meaning);
        declared.Add(meaning);
        return meaning;
    }

    /// <summary>Works out every value, so that a fault is found even where nothing uses it.</summary>
    public void ComputeAll()
    {
        foreach (var meaning in declared)
            ValueOf(meaning, null);
    }

    /// <summary>The value of a name, in the given second stage if any; null if it has no meaning.</summary>
    public Value? Find(NameSyntax name, string? stage)
    {
        var all = meanings.GetValueOrDefault(name.Name) ?? [];
        if (all is [var only] && (only.Stage is null || only.Stage == stage))
            return ValueOf(only, name);

        // Outside its own program, a second-stage variable has the last claim to a name.
        var found = all.FindAll(meaning => meaning.Stage is null || meaning.Stage == stage);
        if (found.Count == 0)
            found = all.Count > 0 ? all : [.. Fallback(name.Name)];
        return found switch
        {
            [] => null,
            [var one] => ValueOf(one, name),
            [var one, var other, ..] =>
                throw name.Error($"{name.Quoted} has two meanings, {one.Kind} and {other.Kind}; rename one of them"),
        };
    }

    public InputException Unknown(NameSyntax name, IEnumerable<string> indices) =>
        name.Error($"unknown name {name.Quoted}{Spelling.Suggest(name.Name, indices.Concat(meanings.Keys))}");

    public bool Has(string name) => meanings.ContainsKey(name);

    /// <summary>Works out a value once. Meanwhile it is held as null, which is how a cycle is found.</summary>
    public Value ValueOf(Meaning meaning, NameSyntax? use)
    {
        if (values.TryGetValue(meaning, out var known))
            return known ?? throw Cycle(meaning, use);

        values[meaning] = null;
        underWay.Add(meaning);
        var value = meaning.Compute();
        values[meaning] = value;
        underWay.RemoveAt(underWay.Count - 1);
        return value;
    }

    private InputException Cycle(Meaning meaning, NameSyntax? use)
    {
        var cycle = underWay.SkipWhile(other => !ReferenceEquals(other, meaning)).Append(meaning);
        var path = string.Join(" -> ", cycle.Select(step => step.Name));
        return new($"{Spelling.Quote(meaning.Name)} is defined in terms of itself: {path}", use?.Extent.Location);
    }
}
