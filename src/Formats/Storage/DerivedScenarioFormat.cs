using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Scenarios.Sampling;

namespace CompositeOpt.Formats.Storage;

/// <summary>What a solve or a study adds to a model's own scenarios, as it travels to the silos.</summary>
internal static class DerivedScenarioFormat
{
    public static void Write(BinaryWriter writer, ImportanceSample sample)
    {
        writer.WriteList(sample.Proposal.Components, component =>
        {
            writer.Write(component.Share);
            writer.WriteList(component.Scores, writer.Write7BitEncodedInt);
            writer.WriteNumbers(component.Means);
            writer.WriteNumbers(component.Deviations);
            writer.WriteList(component.Axes, axis =>
            {
                writer.WriteNumbers(axis.Direction);
                writer.Write(axis.Stretch);
            });
        });
        writer.Write(sample.Proposal.Reach);
        writer.Write(sample.Seed);
        writer.Write(sample.HasPlainColumns);
        writer.Write(sample.Mass);
    }

    public static ImportanceSample ReadImportance(BinaryReader reader, SampledScenarios plain)
    {
        var dimension = new ScoreSpace(plain).Dimension;
        var proposal = new Proposal(reader.ReadList(() => ReadComponent(reader, dimension)), reader.ReadDouble());
        var isWhole = proposal is { Components.Length: > 0, Reach: > 0 and <= NormalTails.LargestScore };
        BinaryFormat.Require(isWhole, "its proposal is incomplete");
        return new ImportanceSample(plain, proposal, reader.ReadUInt64(), reader.ReadBoolean(), reader.ReadDouble());
    }

    public static void Write(BinaryWriter writer, MarkedScenarios scenarios) =>
        writer.WriteList(scenarios.Marks, bits =>
        {
            writer.Write7BitEncodedInt(bits.Length);
            writer.Write(bits);
        });

    public static MarkedScenarios ReadMarked(BinaryReader reader, ScenarioSource? source)
    {
        var marks = reader.ReadList(() => reader.ReadBytes(reader.ReadLength(1)));
        var length = source is null ? -1 : MarkedScenarios.BytesFor(source.Count);
        var fit = marks.Length > 0 && Array.TrueForAll(marks, bits => bits.Length == length);
        BinaryFormat.Require(fit, "its marks are not those of its scenarios");
        return new MarkedScenarios(source!, marks);
    }

    private static Component ReadComponent(BinaryReader reader, int dimension)
    {
        var share = reader.ReadDouble();
        var scores = reader.ReadList(reader.Read7BitEncodedInt);
        var means = reader.ReadNumbers();
        var deviations = reader.ReadNumbers();
        var axes = reader.ReadList(() => new Axis(reader.ReadNumbers(), reader.ReadDouble()));
        double[][] lists = [means, deviations, .. axes.Select(axis => axis.Direction)];
        var fits = Array.TrueForAll(lists, list => list.Length == scores.Length)
            && Array.TrueForAll(scores, score => score >= 0 && score < dimension);
        BinaryFormat.Require(fits, "its proposal is not one of its inputs");
        return new Component(share, scores, means, deviations) { Axes = axes };
    }
}
