import java.util.zip.*;

/** Reads a zip from standard input as a stream, which checks each size and CRC, and prints its entries. */
class StreamEntries {
  public static void main(String[] arguments) throws Exception {
    var zip = new ZipInputStream(System.in);
    for (ZipEntry entry; (entry = zip.getNextEntry()) != null; ) {
      long size = zip.transferTo(java.io.OutputStream.nullOutputStream());
      System.out.writeBytes((entry.getName() + " " + size + "\n").getBytes("UTF-8"));
    }
    System.out.flush();
  }
}
