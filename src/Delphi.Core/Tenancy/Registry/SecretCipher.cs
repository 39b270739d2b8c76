using System.Security.Cryptography;
using System.Text;

namespace Delphi.Tenancy.Registry;

/// <summary>AES-GCM, stored as nonce, tag, ciphertext. A secret can be decrypted only with the address that it was encrypted for.</summary>
internal sealed class SecretCipher(TenantOptions options)
{
    private const int NonceBytes = 12;
    private const int TagBytes = 16;

    public byte[] Encrypt(string secret, string address)
    {
        using var cipher = Cipher() ?? throw new DelphiValidationException(
            "The connection string holds a password, and Delphi stores none in the clear. Set Delphi:Tenants:EncryptionKey, " +
            "or put the string in the app's ConnectionStrings and give its connectionName.");
        var plain = Encoding.UTF8.GetBytes(secret);
        var box = new byte[NonceBytes + TagBytes + plain.Length];
        RandomNumberGenerator.Fill(box.AsSpan(0, NonceBytes));
        cipher.Encrypt(
            box.AsSpan(0, NonceBytes), plain, box.AsSpan(NonceBytes + TagBytes), box.AsSpan(NonceBytes, TagBytes),
            Encoding.UTF8.GetBytes(address));
        return box;
    }

    public string Decrypt(byte[] box, string address)
    {
        const string Remedy = "Restore Delphi:Tenants:EncryptionKey, or register the tenant's connection string again.";
        using var cipher = Cipher() ?? throw new DelphiUnavailableException($"The tenant's password is encrypted and there is no key. {Remedy}");
        var plain = new byte[box.Length - NonceBytes - TagBytes];
        try
        {
            cipher.Decrypt(
                box.AsSpan(0, NonceBytes), box.AsSpan(NonceBytes + TagBytes), box.AsSpan(NonceBytes, TagBytes), plain,
                Encoding.UTF8.GetBytes(address));
        }
        catch (CryptographicException error)
        {
            throw new DelphiUnavailableException($"The tenant's password cannot be decrypted. {Remedy}", error);
        }

        return Encoding.UTF8.GetString(plain);
    }

    private AesGcm? Cipher() => options.EncryptionKey is { } key
        ? new(HKDF.DeriveKey(HashAlgorithmName.SHA256, Encoding.UTF8.GetBytes(key), 32, info: "delphi tenant secrets"u8.ToArray()), TagBytes)
        : null;
}
