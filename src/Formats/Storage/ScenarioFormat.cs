using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Scenarios.Sampling;
using CompositeOpt.Modeling.Scenarios.Sampling.Distributions;

namespace CompositeOpt.Formats.Storage;

/// <summary>Scenarios as data. Those from a rule are stored as the rule, and any others as a table in chunks.</summary>
internal static class ScenarioFormat
{
    /// <summary>
    /// A list of SMPS scenarios is a rule only in name. With more numbers than fill a chunk, it is stored as a table.
    /// </summary>
    private const int MostListedNumbers = 1 << 17;

    /// <summary>The kinds of factor, at the positions by which they are stored.</summary>
    private static readonly FactorKind[] FactorKinds = [FactorKind.Discrete, FactorKind.Normal, FactorKind.Uniform];

    /// <summary>The ways of sampling, at the positions by which they are stored.</summary>
    private static readonly SamplingMethod[] Methods =
        [SamplingMethod.Auto, SamplingMethod.Plain, SamplingMethod.Importance];

    private enum Kind : byte
    {
        None = 0,
        Table = 1,
        Sample = 2,
        Product = 3,
        SampleWithMethod = 4,
        Importance = 5,
        Marked = 6,
    }

    public static ScenarioSource Storable(ScenarioSource source) => source switch
    {
        ProductScenarios { Samples: null, Factors: [{ Values.Length: > MostListedNumbers }] } =>
            ChunkedTable.Of(source),
        ChunkedTable or SampledScenarios or ProductScenarios or ImportanceSample or MarkedScenarios => source,
        _ => ChunkedTable.Of(source),
    };

    /// <summary>
    /// Unless <paramref name="describe"/> is set, <c>auto</c> is left out, as it was before there was a choice.
    /// </summary>
    public static void Write(BinaryWriter writer, ScenarioSource? source, bool describe)
    {
        switch (source is null ? null : Storable(source))
        {
            case ChunkedTable table:
                writer.Write((byte)Kind.Table);
                table.Write(writer);
                break;
            case SampledScenarios { Method: { } method } sample when describe || method != SamplingMethod.Auto:
                writer.Write((byte)Kind.SampleWithMethod);
                writer.WriteCode(method, Methods);
                WriteSample(writer, sample);
                break;
            case ImportanceSample tilted:
                writer.Write((byte)Kind.Importance);
                WriteSample(writer, tilted.Plain);
                DerivedScenarioFormat.Write(writer, tilted);
                break;
            case MarkedScenarios marked:
                writer.Write((byte)Kind.Marked);
                Write(writer, marked.Source, describe);
                DerivedScenarioFormat.Write(writer, marked);
                break;
            case SampledScenarios sample:
                writer.Write((byte)Kind.Sample);
                WriteSample(writer, sample);
                break;
            case ProductScenarios product:
                writer.Write((byte)Kind.Product);
                WriteProduct(writer, product);
                break;
            default:
                writer.Write((byte)Kind.None);
                break;
        }
    }

    public static ScenarioSource? Read(BinaryReader reader, Func<string, byte[]> fetchChunk, bool mayBeMarked = true)
    {
        ScenarioSource? source = (Kind)reader.ReadByte() switch
        {
            Kind.None => null,
            Kind.Table => ChunkedTable.Read(reader, fetchChunk),
            Kind.Sample => ReadSample(reader, method: null),
            Kind.SampleWithMethod => ReadSample(reader, reader.ReadCode(Methods, "a way of sampling")),
            Kind.Importance => DerivedScenarioFormat.ReadImportance(reader, ReadSample(reader, SamplingMethod.Plain)),
            Kind.Marked when mayBeMarked => DerivedScenarioFormat.ReadMarked(reader, Read(reader, fetchChunk, false)),
            Kind.Product => ReadProduct(reader),
            _ => throw new InvalidDataException("its scenarios are of no known kind"),
        };
        BinaryFormat.Require(source is null or { Count: > 0 }, "it has no scenario");
        return source;
    }

    private static void WriteSample(BinaryWriter writer, SampledScenarios sample)
    {
        writer.Write(sample.Count);
        writer.Write(sample.Seed);
        writer.WriteList(sample.Inputs, input =>
        {
            writer.Write(input.Name);
            writer.Write(input.Distribution.Name);
            writer.WriteNumbers([.. input.Distribution.Numbers]);
        });
        writer.WriteList(sample.Correlation?.Columns ?? [], writer.Write);
        writer.WriteNumbers([.. sample.Correlation?.Matrix ?? []]);
    }

    private static SampledScenarios ReadSample(BinaryReader reader, SamplingMethod? method)
    {
        var count = reader.ReadInt64();
        var seed = reader.ReadUInt64();
        var inputs = reader.ReadList(() => ReadInput(reader));
        var correlated = reader.ReadList(reader.ReadString);
        var matrix = reader.ReadNumbers();
        BinaryFormat.Require(
            correlated.Length <= Correlation.MostColumns && matrix.Length == correlated.Length * correlated.Length,
            "its correlations are incomplete");
        var correlation = correlated.Length == 0 ? null : new Correlation(correlated, matrix);
        return new SampledScenarios(count, seed, inputs, correlation) { Method = method };
    }

    private static SampledColumn ReadInput(BinaryReader reader)
    {
        var name = reader.ReadString();
        var family = reader.ReadString();
        return new(name, DistributionFamilies.Create(family, reader.ReadNumbers()));
    }

    private static void WriteProduct(BinaryWriter writer, ProductScenarios product)
    {
        writer.WriteList(product.Columns, writer.Write);
        writer.WriteList(product.Factors, factor =>
        {
            writer.WriteCode(factor.Kind, FactorKinds);
            writer.Write(factor.Width);
            writer.WriteNumbers(factor.Probabilities);
            writer.WriteNumbers(factor.Values);
            writer.WriteList(factor.Names, writer.Write);
        });
        writer.Write(product.Samples ?? 0);
        writer.Write(product.Seed);
    }

    private static ProductScenarios ReadProduct(BinaryReader reader) => new(
        columns: reader.ReadList(reader.ReadString),
        factors: reader.ReadList(() => new RandomFactor(
            Kind: reader.ReadCode(FactorKinds, "a random factor"),
            Width: reader.ReadInt32(),
            Probabilities: reader.ReadNumbers(),
            Values: reader.ReadNumbers(),
            Names: reader.ReadList(reader.ReadString))),
        samples: reader.ReadInt64() is > 0 and var samples ? samples : null,
        seed: reader.ReadInt64());
}
