// Reads our files with ImageJ, and writes some of its own, for imagej_test.go.

import ij.ImagePlus;
import ij.gui.*;
import ij.io.*;
import ij.measure.Calibration;
import ij.process.*;
import java.awt.Point;
import java.io.*;
import java.util.zip.*;

public class ImageJ {
    public static void main(String[] args) throws Exception {
        ImagePlus labels = new Opener().openImage(args[0] + "/labels.tif");
        Calibration c = labels.getCalibration();
        System.out.println("stack " + labels.getNSlices() + " " + labels.getNFrames() + " " + (float) c.pixelWidth + " "
            + (float) c.pixelHeight + " " + c.pixelDepth + " " + c.getUnit().replace('\u00b5', 'u'));
        try (ZipInputStream zip = new ZipInputStream(new FileInputStream(args[0] + "/RoiSet.zip"))) {
            while (zip.getNextEntry() != null) {
                Roi roi = RoiDecoder.openFromByteArray(zip.readAllBytes());
                if (roi.isLine()) {
                    System.out.println("line " + roi.getName() + " " + (float) roi.getLength() + " " + roi.getPosition());
                    continue;
                }
                int label = Integer.parseInt(roi.getProperty("label")), inside = 0, right = 0;
                ImageProcessor plane = labels.getStack().getProcessor(labels.getStackIndex(1, roi.getZPosition(), roi.getTPosition()));
                for (Point p : roi.getContainedPoints()) {
                    inside++;
                    right += plane.getPixel(p.x, p.y) == label ? 1 : 0;
                }
                plane.setRoi(roi);
                double area = ImageStatistics.getStatistics(plane, ImageStatistics.AREA, c).area;
                System.out.println("area " + inside + " " + right + " " + area + " " + roi.getProperty("class").equals("\u00b5 cell"));
            }
        }
        PolygonRoi spline = new PolygonRoi(new int[] {20, 50, 70, 75, 60, 35, 15}, new int[] {20, 10, 25, 50, 70, 72, 50}, 7, Roi.POLYGON);
        spline.fitSpline();
        Roi[] drawn = {
            new Roi(3, 4, 50, 60), new Roi(3.25, 4.25, 50.5, 60.5), new Roi(3, 4, 50, 60, 30), new OvalRoi(5, 6, 70, 41),
            new PolygonRoi(new int[] {5, 80, 30}, new int[] {5, 21, 70}, 3, Roi.POLYGON), new EllipseRoi(10, 10, 70, 60, 0.5),
            new RotatedRectRoi(20, 20, 70, 60, 25), spline,
            new ShapeRoi(new OvalRoi(5, 5, 80, 80)).not(new ShapeRoi(new Roi(30, 30, 20, 20))),
            new ShapeRoi(new java.awt.geom.Ellipse2D.Double(5, 5, 80, 60)),
        };
        for (int k = 0; k < drawn.length; k++) {
            RoiEncoder.save(drawn[k], args[0] + "/" + k + ".roi");
            System.out.println("drawn " + k + " " + drawn[k].getContainedPoints().length);
        }
    }
}
