using System.Runtime.CompilerServices;
using CompositeOpt.Evaluation.Splitting;

namespace CompositeOpt.Evaluation.Lifting;

/// <summary>
/// The terms of a composite form as an extensive form that is not yet written out: a shared part, and templates for the
/// scenarios. It follows from the model alone, so every process derives the same one.
/// </summary>
internal sealed class LiftedForm
{
    private static readonly ConditionalWeakTable<CompositeForm, Lazy<LiftedForm>> Known = [];

    private LiftedForm(CompositeForm form)
    {
        var reader = new SharedReader(form);
        RowTerms = Array.ConvertAll(form.Rows, _ => new List<Entry>());
        foreach (var (term, (factor, atom), _, _) in form.Terms.Where(term => term.Group is null or 0))
            RowTerms[term.Row].AddRange(reader.Read(atom, factor: factor));
        foreach (var constraint in RowTerms.Skip(1))
            reader.RequireLinear(constraint);

        Obstacle = reader.Obstacle;
        Shared = reader.Template;
        Sums = reader.Sums;
        SumsOver = Sums.ToLookup(sum => sum.Template);
        Templates = Obstacle is null ? [.. reader.Templates] : [];
        foreach (var template in Templates.Append(Shared))
            template.Expressions = template.Features.Expressions(form);
    }

    /// <summary>Why the terms have no such form; null if they have.</summary>
    public string? Obstacle { get; }

    /// <summary>The variables after x that all scenarios share, and their rows.</summary>
    public Template Shared { get; }

    public Template[] Templates { get; }

    public List<ScenarioSum> Sums { get; }

    public ILookup<Template, ScenarioSum> SumsOver { get; }

    /// <summary>For each row of the form, the sum of its terms.</summary>
    public List<Entry>[] RowTerms { get; }

    public static LiftedForm Of(CompositeForm form) => Known.GetValue(form, key => new(() => new(key))).Value;
}
