using System.Diagnostics;
using System.Security.Cryptography;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Formats.Storage;

/// <summary>A file from which an interrupted solve goes on. It knows its problem, and resumes no other.</summary>
internal sealed class CheckpointFile
{
    private const int Version = 1;
    private const string What = "this checkpoint";
    private const string OfAnother =
        "this checkpoint is of another model, other data or other options; delete it to start afresh";

    /// <summary>The least time between saves: little work to lose, and long beside a flush to the disk.</summary>
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(2);

    private readonly string path;
    private readonly string writtenOptions;
    private string problem;
    private long saved;

    public CheckpointFile(string path, Model model, RunSettings settings)
    {
        // A run that met a limit may be resumed with another.
        var unlimited = settings.Solver with { TimeLimit = null, IterationLimit = new SolverOptions().IterationLimit };
        var options = SettingTable.Store(settings with { Solver = unlimited });
        this.path = path;
        Model = model;
        writtenOptions = string.Concat(options.Select(entry => $" {entry.Key}={entry.Value}"));
        problem = ModelFormat.Fingerprint(model) + writtenOptions;
        AtomicFile.RequireWritable(path);
    }

    /// <summary>The model to solve. After a load, it has the form that the snapshot's cuts belong to.</summary>
    public Model Model { get; private set; }

    private static ReadOnlySpan<byte> Signature => "CompositeOpt checkpoint\n"u8;

    /// <summary>The solver's snapshot; null if there is no file yet.</summary>
    public byte[]? Load()
    {
        if (!File.Exists(path))
            return null;
        try
        {
            return Open(File.ReadAllBytes(path));
        }
        catch (InputException error)
        {
            throw new InputException(error.Cause, new SourceLocation(path));
        }
    }

    /// <summary>Saves the first snapshot that it is offered, and then one every few seconds.</summary>
    public Task OfferAsync(Func<byte[]> snapshot)
    {
        if (saved == 0 || Stopwatch.GetElapsedTime(saved) >= Interval)
        {
            Save(snapshot());
            saved = Stopwatch.GetTimestamp();
        }

        return Task.CompletedTask;
    }

    public void Save(byte[] snapshot) => AtomicFile.Write(path, BinaryFormat.Write(writer =>
    {
        writer.Write(Signature);
        writer.Write(Version);
        writer.Write(problem);
        writer.Write(SHA256.HashData(snapshot));
        writer.Write7BitEncodedInt(snapshot.Length);
        writer.Write(snapshot);
    }));

    public void Delete() => File.Delete(path);

    /// <summary>The model written out; null if it is so already, or would not fit.</summary>
    private Model? WrittenOut()
    {
        try
        {
            var read = Model.WrittenOut?.Invoke();
            return read is null ? null : read with { Variables = Model.Variables, Scenarios = Model.Scenarios };
        }
        catch (InputException)
        {
            return null;
        }
    }

    private byte[] Open(byte[] bytes) => BinaryFormat.Read(bytes, What, reader =>
    {
        var signature = reader.ReadBytes(Signature.Length);
        if (!Signature.SequenceEqual(signature))
            throw new InputException("this file is not a checkpoint, and is left as it is");
        reader.ReadVersion(Version, What);
        var storedProblem = reader.ReadString();
        if (storedProblem != problem && WrittenOut() is { } earlier)
        {
            Model = earlier;
            problem = ModelFormat.Fingerprint(earlier) + writtenOptions;
        }

        if (storedProblem != problem)
            throw new InputException(OfAnother);
        var hash = reader.ReadBytes(SHA256.HashSizeInBytes);
        var snapshot = reader.ReadBytes(reader.ReadLength(1));
        BinaryFormat.Require(hash.SequenceEqual(SHA256.HashData(snapshot)), "its checksum is wrong");
        return snapshot;
    });
}
